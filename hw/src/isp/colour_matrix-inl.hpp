// The colour matrix, applied to differences between channels so that grey stays exactly grey.
#if defined(CHORUS_COLOUR_MATRIX_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef CHORUS_COLOUR_MATRIX_INL
#undef CHORUS_COLOUR_MATRIX_INL
#else
#define CHORUS_COLOUR_MATRIX_INL
#endif

#include "hw/src/isp/lanes-inl.hpp"
#include "hw/src/isp/raw_constants.hpp"

HWY_BEFORE_NAMESPACE();
namespace chorus::HWY_NAMESPACE {

HWY_INLINE Pixels apply_colour_matrix(const RawConstants& constants, const Pixels& in) {
  const auto row = [&](std::size_t own, Levels level, Levels next, Levels last) HWY_ATTR {
    const auto& half = constants.half_matrix[own];
    const Levels half_step = hn::SaturatedAdd(times(next - level, levels(half[(own + 1) % 3])),
                                              times(last - level, levels(half[(own + 2) % 3])));
    return stepped(hn::SaturatedAdd(level, half_step), half_step);
  };
  return {row(0, in.r, in.g, in.b), row(1, in.g, in.b, in.r), row(2, in.b, in.r, in.g)};
}

}  // namespace chorus::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
