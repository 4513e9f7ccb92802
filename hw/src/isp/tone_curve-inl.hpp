// The tone curve, looked up in registers: its 32 segments fit where a gather from memory would be ten times slower.
#if defined(CHORUS_TONE_CURVE_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef CHORUS_TONE_CURVE_INL
#undef CHORUS_TONE_CURVE_INL
#else
#define CHORUS_TONE_CURVE_INL
#endif

#include "hw/src/isp/lanes-inl.hpp"
#include "hw/src/isp/raw_constants.hpp"

HWY_BEFORE_NAMESPACE();
namespace chorus::HWY_NAMESPACE {

HWY_INLINE Words look_up(const std::array<std::uint16_t, ToneCurve::segments>& table, Words index) {
#if HWY_TARGET == HWY_AVX3 || HWY_TARGET == HWY_AVX3_DL
  return Words{_mm512_permutexvar_epi16(index.raw, hn::Load(unsigned_lanes, table.data()).raw)};
#elif HWY_TARGET == HWY_SCALAR
  return words(table[index.raw]);
#else
  const Words byte_pairs = (index & words(7)) * words(0x0202) + words(0x0100);
  const auto eight = [&](std::size_t first) HWY_ATTR {
    return hn::TableLookupBytes(hn::LoadDup128(unsigned_lanes, &table[first]), byte_pairs);
  };
  const auto second_eight = hn::TestBit(index, words(8));
  return hn::IfThenElse(hn::TestBit(index, words(16)), hn::IfThenElse(second_eight, eight(24), eight(16)),
                        hn::IfThenElse(second_eight, eight(8), eight(0)));
#endif
}

HWY_INLINE Levels apply_tone_curve(const RawConstants& constants, Levels level) {
  // Stretches the dark end so that the knots of `ToneCurve` lie 2048 apart.
  const auto below = [&](int limit) HWY_ATTR { return as_words(hn::Min(level, levels(limit))); };
  const Words even = as_words(level) + below(8192) + (below(2048) + hn::ShiftLeft<2>(below(512))) * words(6);
  const Words segment = hn::ShiftRight<11>(even);
  const Words along = hn::ShiftLeft<5>(even);
  return as_levels(look_up(constants.tone_base, segment) + hn::MulHigh(along, look_up(constants.tone_rise, segment)));
}

HWY_INLINE Pixels apply_tone_curve(const RawConstants& constants, const Pixels& in) {
  return {apply_tone_curve(constants, in.r), apply_tone_curve(constants, in.g), apply_tone_curve(constants, in.b)};
}

}  // namespace chorus::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
