// The 16-bit vectors of the kernels. Like every -inl header, Highway compiles it once for each target.
#if defined(CHORUS_LANES_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef CHORUS_LANES_INL
#undef CHORUS_LANES_INL
#else
#define CHORUS_LANES_INL
#endif

#include <cstdint>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace chorus::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

inline constexpr hn::ScalableTag<std::uint16_t> unsigned_lanes;
inline constexpr hn::ScalableTag<std::int16_t> signed_lanes;
inline constexpr int lanes = static_cast<int>(hn::MaxLanes(unsigned_lanes));

using Words = hn::Vec<hn::ScalableTag<std::uint16_t>>;
using Levels = hn::Vec<hn::ScalableTag<std::int16_t>>;

struct Pixels {
  Levels r;
  Levels g;
  Levels b;
};

HWY_INLINE Words words(int value) { return hn::Set(unsigned_lanes, static_cast<std::uint16_t>(value)); }
HWY_INLINE Levels levels(int value) { return hn::Set(signed_lanes, static_cast<std::int16_t>(value)); }
HWY_INLINE Words as_words(Levels value) { return hn::BitCast(unsigned_lanes, value); }
HWY_INLINE Levels as_levels(Words value) { return hn::BitCast(signed_lanes, value); }

inline constexpr hn::ScalableTag<float> float_lanes;
using Floats = hn::Vec<hn::ScalableTag<float>>;

HWY_INLINE Floats floats(float value) { return hn::Set(float_lanes, value); }

/// The even and the odd lanes of some `Levels`, for a step that divides.
struct FloatHalves {
  Floats even;
  Floats odd;
};

template <typename Function>
HWY_INLINE FloatHalves each_half(const FloatHalves& halves, const Function& function) {
  return {function(halves.even), function(halves.odd)};
}

/// No level may be negative.
HWY_INLINE FloatHalves to_floats(Levels level) {
#if HWY_TARGET == HWY_SCALAR
  return {floats(level.raw), floats(level.raw)};
#else
  const hn::ScalableTag<std::int32_t> int_lanes;
  const auto both = hn::BitCast(int_lanes, level);
  return {hn::ConvertTo(float_lanes, both & hn::Set(int_lanes, 0xFFFF)),
          hn::ConvertTo(float_lanes, hn::ShiftRight<16>(both))};
#endif
}

/// Rounds to the nearest. All must be between 0 and 32767.
HWY_INLINE Levels to_levels(const FloatHalves& halves) {
#if HWY_TARGET == HWY_SCALAR
  return levels(hn::NearestInt(halves.even).raw);
#else
  // Added to 2^23, a number is rounded into the low bits. Highway's conversions would also check its range.
  const hn::ScalableTag<std::uint32_t> wide_lanes;
  const auto bits = [&](Floats value) HWY_ATTR { return hn::BitCast(wide_lanes, value + floats(1 << 23)); };
  return hn::BitCast(signed_lanes,
                     (bits(halves.even) & hn::Set(wide_lanes, 0xFFFF)) | hn::ShiftLeft<16>(bits(halves.odd)));
#endif
}

/// The mean of two levels that are not negative.
HWY_INLINE Levels mean(Levels a, Levels b) { return as_levels(hn::AverageRound(as_words(a), as_words(b))); }

/// `level` times a factor in Q15, rounded.
HWY_INLINE Levels times(Levels level, Levels factor) {
#if HWY_TARGET == HWY_SCALAR
  return levels((level.raw * factor.raw + (1 << 14)) >> 15);
#else
  return hn::MulFixedPoint15(level, factor);
#endif
}

/// How far `level` lies above `threshold`, or 0. Neither may be negative.
HWY_INLINE Levels excess(Levels level, Levels threshold) {
  return as_levels(hn::SaturatedSub(as_words(level), as_words(threshold)));
}

HWY_INLINE Levels brightest(const Pixels& in) { return hn::Max(in.r, hn::Max(in.g, in.b)); }
HWY_INLINE Levels darkest(const Pixels& in) { return hn::Min(in.r, hn::Min(in.g, in.b)); }

HWY_INLINE Pixels at_least(const Pixels& in, int least) {
  return {hn::Max(in.r, levels(least)), hn::Max(in.g, levels(least)), hn::Max(in.b, levels(least))};
}

/// `level` plus a step, held between 0 and white.
HWY_INLINE Levels stepped(Levels level, Levels step) { return hn::Max(hn::SaturatedAdd(level, step), levels(0)); }

}  // namespace chorus::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
