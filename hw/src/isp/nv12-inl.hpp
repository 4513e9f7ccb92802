// From toned pixels, where 255·128 is white, to the bytes of NV12.
#if defined(CHORUS_NV12_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef CHORUS_NV12_INL
#undef CHORUS_NV12_INL
#else
#define CHORUS_NV12_INL
#endif

#include "core/internal/colour/colour.hpp"
#include "hw/src/isp/lanes-inl.hpp"
#include "hw/src/isp/raw_constants.hpp"

HWY_BEFORE_NAMESPACE();
namespace chorus::HWY_NAMESPACE {

HWY_INLINE Pixels mean(const Pixels& a, const Pixels& b) { return {mean(a.r, b.r), mean(a.g, b.g), mean(a.b, b.b)}; }

HWY_INLINE Levels luma_of(const Pixels& in) {
  return in.g + times(in.r - in.g, levels(q15(luma_weights.r))) + times(in.b - in.g, levels(q15(luma_weights.b)));
}

/// Two levels as neighbouring bytes. `offset` rounds them, and centres chroma.
HWY_INLINE Words byte_pairs(Levels first, Levels second, int offset) {
  const auto rounded = [&](Levels level) HWY_ATTR { return as_words(hn::SaturatedAdd(level, levels(offset))); };
  return hn::ShiftRight<7>(rounded(first)) | (hn::ShiftLeft<1>(rounded(second)) & words(0xFF00));
}

HWY_INLINE Words luma_bytes(const Pixels& even, const Pixels& odd) {
  return byte_pairs(luma_of(even), luma_of(odd), 64);
}

HWY_INLINE Words chroma_bytes(const Pixels& quad) {
  const Levels y = luma_of(quad);
  return byte_pairs(times(quad.b - y, levels(q15(0.5 / (1 - luma_weights.b)))),
                    times(quad.r - y, levels(q15(0.5 / (1 - luma_weights.r)))), 128 * 128 + 64);
}

}  // namespace chorus::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
