// Reads and writes RGB and YUV. A lane stands for two neighbouring pixels, so it lines up with their chroma.
#if defined(CHORUS_PIXEL_PAIRS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef CHORUS_PIXEL_PAIRS_INL
#undef CHORUS_PIXEL_PAIRS_INL
#else
#define CHORUS_PIXEL_PAIRS_INL
#endif

#include <bit>

#include "hw/src/isp/encoded_levels.hpp"
#include "hw/src/isp/lanes-inl.hpp"
#include "hw/src/isp/pair_rows.hpp"

static_assert(std::endian::native == std::endian::little, "pairs of bytes are handled as words");

HWY_BEFORE_NAMESPACE();
namespace chorus::HWY_NAMESPACE {

/// 8-bit codes. Storing them cuts what lies outside 0 to 255.
struct YuvPairs {
  Levels even;
  Levels odd;
  Levels cb;
  Levels cr;
};

struct RgbPairs {
  Pixels even;
  Pixels odd;
};

HWY_INLINE Levels low_bytes(Words both) { return as_levels(both & words(0xFF)); }
HWY_INLINE Levels high_bytes(Words both) { return as_levels(hn::ShiftRight<8>(both)); }

/// Two codes as neighbouring bytes, each held between 0 and 255.
HWY_INLINE Words joined_bytes(Levels low, Levels high) {
#if HWY_TARGET == HWY_AVX2 || HWY_TARGET == HWY_AVX3
  // Within each 16 bytes, packing gives eight of `low` and then eight of `high`.
  alignas(16) static constexpr std::array<std::uint8_t, 16> order{0, 8, 1, 9, 2, 10, 3, 11, 4, 12, 5, 13, 6, 14, 7, 15};
  const hn::ScalableTag<std::uint8_t> byte_lanes;
#if HWY_TARGET == HWY_AVX2
  const hn::Vec<decltype(byte_lanes)> packed{_mm256_packus_epi16(low.raw, high.raw)};
#else
  const hn::Vec<decltype(byte_lanes)> packed{_mm512_packus_epi16(low.raw, high.raw)};
#endif
  return hn::BitCast(unsigned_lanes, hn::TableLookupBytes(packed, hn::LoadDup128(byte_lanes, order.data())));
#else
  return as_words(hn::Clamp(low, levels(0), levels(255)) | hn::ShiftLeft<8>(hn::Clamp(high, levels(0), levels(255))));
#endif
}

// Rows may begin at odd addresses. Highway's unaligned loads and stores allow that.
HWY_INLINE const std::uint16_t* words_at(const std::uint8_t* bytes) {
  return reinterpret_cast<const std::uint16_t*>(bytes);
}
HWY_INLINE std::uint16_t* words_at(std::uint8_t* bytes) { return reinterpret_cast<std::uint16_t*>(bytes); }

/// Asks for the memory of one vector of pairs, from the pair `at` on. A pair takes `step` bytes.
template <std::ptrdiff_t step>
HWY_INLINE void prefetch_plane(const std::uint8_t* row, std::ptrdiff_t at) {
  constexpr std::ptrdiff_t cache_line = 64;
  for (std::ptrdiff_t byte = 0; byte < step * lanes; byte += cache_line) {
    __builtin_prefetch(row + step * at + byte);
  }
}

template <PairSteps steps, typename Byte>
HWY_INLINE void prefetch_pairs(const PlaneRows<Byte>& row, std::ptrdiff_t at) {
  prefetch_plane<steps[0]>(row[0], at);
  prefetch_plane<steps[1]>(row[1], at);
  prefetch_plane<steps[2]>(row[2], at);
}

/// The codes from the pair `at` on.
HWY_INLINE RgbPairs load_rgb(const std::uint8_t* row, std::ptrdiff_t at) {
  Words rg;
  Words br;
  Words gb;
  hn::LoadInterleaved3(unsigned_lanes, words_at(row + 6 * at), rg, br, gb);
  return {{low_bytes(rg), high_bytes(rg), low_bytes(br)}, {high_bytes(br), low_bytes(gb), high_bytes(gb)}};
}

HWY_INLINE void store_rgb(const RgbPairs& codes, std::uint8_t* row, std::ptrdiff_t at) {
  hn::StoreInterleaved3(joined_bytes(codes.even.r, codes.even.g), joined_bytes(codes.even.b, codes.odd.r),
                        joined_bytes(codes.odd.g, codes.odd.b), unsigned_lanes, words_at(row + 6 * at));
}

template <PixelLayout layout>
HWY_INLINE YuvPairs load_yuv(const PlaneRows<const std::uint8_t>& row, std::ptrdiff_t at) {
  if constexpr (layout == PixelLayout::nv12) {
    const Words luma = hn::LoadU(unsigned_lanes, words_at(row[0] + 2 * at));
    const Words chroma = hn::LoadU(unsigned_lanes, words_at(row[1] + 2 * at));
    return {low_bytes(luma), high_bytes(luma), low_bytes(chroma), high_bytes(chroma)};
  } else if constexpr (layout == PixelLayout::i420) {
    const hn::Rebind<std::uint8_t, hn::ScalableTag<std::int16_t>> byte_lanes;
    const Words luma = hn::LoadU(unsigned_lanes, words_at(row[0] + 2 * at));
    return {low_bytes(luma), high_bytes(luma), hn::PromoteTo(signed_lanes, hn::LoadU(byte_lanes, row[1] + at)),
            hn::PromoteTo(signed_lanes, hn::LoadU(byte_lanes, row[2] + at))};
  } else {
    Words first;
    Words second;
    hn::LoadInterleaved2(unsigned_lanes, words_at(row[0] + 4 * at), first, second);
    if constexpr (layout == PixelLayout::yuyv) {
      return {low_bytes(first), low_bytes(second), high_bytes(first), high_bytes(second)};
    } else {
      return {high_bytes(first), high_bytes(second), low_bytes(first), low_bytes(second)};
    }
  }
}

/// For the layouts that have a plane of luma.
HWY_INLINE void store_luma(const YuvPairs& codes, std::uint8_t* row, std::ptrdiff_t at) {
  hn::StoreU(joined_bytes(codes.even, codes.odd), unsigned_lanes, words_at(row + 2 * at));
}

template <PixelLayout layout>
HWY_INLINE void store_yuv(const YuvPairs& codes, const PlaneRows<std::uint8_t>& row, std::ptrdiff_t at) {
  if constexpr (layout == PixelLayout::nv12) {
    store_luma(codes, row[0], at);
    hn::StoreU(joined_bytes(codes.cb, codes.cr), unsigned_lanes, words_at(row[1] + 2 * at));
  } else if constexpr (layout == PixelLayout::i420) {
    const hn::Rebind<std::uint8_t, hn::ScalableTag<std::int16_t>> byte_lanes;
    store_luma(codes, row[0], at);
    hn::StoreU(hn::DemoteTo(byte_lanes, codes.cb), byte_lanes, row[1] + at);
    hn::StoreU(hn::DemoteTo(byte_lanes, codes.cr), byte_lanes, row[2] + at);
  } else if constexpr (layout == PixelLayout::yuyv) {
    hn::StoreInterleaved2(joined_bytes(codes.even, codes.cb), joined_bytes(codes.odd, codes.cr), unsigned_lanes,
                          words_at(row[0] + 4 * at));
  } else {
    hn::StoreInterleaved2(joined_bytes(codes.cb, codes.even), joined_bytes(codes.cr, codes.odd), unsigned_lanes,
                          words_at(row[0] + 4 * at));
  }
}

/// The levels of RGB codes, plus `raise`.
HWY_INLINE Pixels levels_of(const Pixels& codes, int raise = 0) {
  const auto channel = [&](Levels code) HWY_ATTR { return code * levels(levels_per_code) + levels(raise); };
  return {channel(codes.r), channel(codes.g), channel(codes.b)};
}

/// What chroma adds to luma in each channel, plus `raise`. Cb and Cr have their codes in the high bytes.
HWY_INLINE Pixels offsets_of_chroma(const YuvToLevels& to_levels, Levels high_cb, Levels high_cr, int raise) {
  const Levels cb = high_cb ^ hn::SignBit(signed_lanes);
  const Levels cr = high_cr ^ hn::SignBit(signed_lanes);
  const Levels offset = levels(raise - to_levels.black);
  return {offset + times(cr, levels(to_levels.red_per_cr)),
          offset + times(cr, levels(to_levels.green_per_cr)) + times(cb, levels(to_levels.green_per_cb)),
          offset + times(cb, levels(to_levels.blue_per_cb))};
}

HWY_INLINE Pixels chroma_offsets(const YuvToLevels& to_levels, const YuvPairs& codes, int raise = 0) {
  return offsets_of_chroma(to_levels, hn::ShiftLeft<8>(codes.cb), hn::ShiftLeft<8>(codes.cr), raise);
}

HWY_INLINE Levels luma_level(const YuvToLevels& to_levels, Levels code) {
  return as_levels(hn::MulHigh(as_words(hn::ShiftLeft<8>(code)), words(to_levels.per_luma)));
}

/// Luma plus chroma, cut at `white`. The levels may lie below black.
HWY_INLINE Pixels levels_of(Levels luma, const Pixels& offsets, int white) {
  // Only blue can overflow, and saturating sums are slower.
  return {hn::Min(luma + offsets.r, levels(white)), hn::Min(luma + offsets.g, levels(white)),
          hn::Min(hn::SaturatedAdd(luma, offsets.b), levels(white))};
}

}  // namespace chorus::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
