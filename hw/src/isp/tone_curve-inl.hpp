// The tone curve, looked up in registers: its 31 segments fit where a gather from memory would be ten times slower.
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

/// Two vectors at a time, since CPUs that can only look up bytes have room for both in one register.
HWY_INLINE void apply_tone_curve(const RawConstants& constants, Levels& first, Levels& second) {
  const auto stretched = [&](Levels level) HWY_ATTR {
    return as_words(level) + as_words(hn::Min(level, levels(2048))) * words(constants.tone_stretch);
  };
  const auto along = [](Words at, Words base, Words rise)
                         HWY_ATTR { return as_levels(base + hn::MulHigh(hn::ShiftLeft<5>(at), rise)); };
  const Words a = stretched(first);
  const Words b = stretched(second);
#if HWY_TARGET != HWY_AVX2 && HWY_TARGET != HWY_SSE4 && HWY_TARGET != HWY_SSSE3 && \
    !(HWY_TARGET == HWY_NEON && HWY_ARCH_ARM_A64)
  const auto look_up = [](const std::array<std::uint16_t, 32>& table, Words at) HWY_ATTR {
#if HWY_TARGET == HWY_AVX3 || HWY_TARGET == HWY_AVX3_DL
    return Words{_mm512_permutexvar_epi16(hn::ShiftRight<11>(at).raw, hn::Load(unsigned_lanes, table.data()).raw)};
#else
    std::array<std::uint16_t, lanes> each{};
    hn::StoreU(hn::ShiftRight<11>(at), unsigned_lanes, each.data());
    for (std::uint16_t& value : each) {
      value = table[value];
    }
    return hn::LoadU(unsigned_lanes, each.data());
#endif
  };
  first = along(a, look_up(constants.tone_base, a), look_up(constants.tone_rise, a));
  second = along(b, look_up(constants.tone_base, b), look_up(constants.tone_rise, b));
#else
  // Within each 16 bytes: the segments of `a`, then those of `b`. Interleaving the results undoes that.
  const hn::ScalableTag<std::uint8_t> byte_lanes;
#if HWY_TARGET == HWY_AVX2
  const hn::Vec<decltype(byte_lanes)> segment{
      _mm256_packus_epi16(hn::ShiftRight<11>(a).raw, hn::ShiftRight<11>(b).raw)};
#else
  const auto segment = hn::ConcatEven(byte_lanes, hn::BitCast(byte_lanes, hn::ShiftRight<11>(b)),
                                      hn::BitCast(byte_lanes, hn::ShiftRight<11>(a)));
#endif
  const auto look_up = [&](std::size_t table) HWY_ATTR {
    const std::uint8_t* bytes = constants.tone_bytes[table].data();
#if HWY_TARGET == HWY_NEON
    return decltype(segment)(vqtbl2q_u8(vld1q_u8_x2(bytes), segment.raw));
#else
    // On x86, an index with its top bit set gives zero, and others count by their lowest four bits.
    return hn::TableLookupBytesOr0(hn::LoadDup128(byte_lanes, bytes), segment + hn::Set(byte_lanes, 0x70)) |
           hn::TableLookupBytesOr0(hn::LoadDup128(byte_lanes, bytes + 16), segment - hn::Set(byte_lanes, 16));
#endif
  };
  const std::array bytes{look_up(0), look_up(1), look_up(2), look_up(3)};
  const auto lower = [&](std::size_t i) HWY_ATTR {
    return hn::BitCast(unsigned_lanes, hn::InterleaveLower(byte_lanes, bytes[i], bytes[i + 1]));
  };
  const auto upper = [&](std::size_t i) HWY_ATTR {
    return hn::BitCast(unsigned_lanes, hn::InterleaveUpper(byte_lanes, bytes[i], bytes[i + 1]));
  };
  first = along(a, lower(0), lower(2));
  second = along(b, upper(0), upper(2));
#endif
}

HWY_INLINE void apply_tone_curve(const RawConstants& constants, Pixels& first, Pixels& second) {
  apply_tone_curve(constants, first.r, second.r);
  apply_tone_curve(constants, first.g, second.g);
  apply_tone_curve(constants, first.b, second.b);
}

}  // namespace chorus::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
