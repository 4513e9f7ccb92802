// From the samples of one cell to its corrected levels.
#if defined(CHORUS_CELL_COLOURS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef CHORUS_CELL_COLOURS_INL
#undef CHORUS_CELL_COLOURS_INL
#else
#define CHORUS_CELL_COLOURS_INL
#endif

#include "hw/src/isp/correction-inl.hpp"
#include "hw/src/view_cpu/cell_sampling-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace chorus::HWY_NAMESPACE {

/// Turns samples into lifted levels between black and white.
HWY_INLINE void decode_cell(const ImageFormat& format, CellPixels& cell) {
  static constexpr std::array decoders{YuvToLevels({false, false}), YuvToLevels({false, true}),
                                       YuvToLevels({true, false}), YuvToLevels({true, true})};
  const YuvToLevels& to_levels = decoders[(format.encoding.bt601 ? 2 : 0) + (format.encoding.limited ? 1 : 0)];
  const auto in_high_byte = [](Levels sample) HWY_ATTR { return sample + sample; };
  const auto scaled = [](Levels high, int factor)
                          HWY_ATTR { return as_levels(hn::MulHigh(as_words(high), words(factor))); };
  for (int at = 0; at < cell_pixels; at += lanes) {
    const Pixels means = per_channel(in_high_byte, cell.load(at));
    if (format.layout == PixelLayout::rgb) {
      const auto lifted = [&](Levels high) HWY_ATTR { return scaled(high, 256 * levels_per_code) + levels(pedestal); };
      cell.store(per_channel(lifted, means), at);
      continue;
    }
    const Pixels offsets = offsets_of_chroma(to_levels, means.g, means.b, pedestal);
    cell.store(at_least(levels_of(scaled(means.r, to_levels.per_luma), offsets, lifted_white), pedestal), at);
  }
}

/// Applies gains that run in straight lines between the cell's corners. Two rows share those of their middle.
HWY_NOINLINE HWY_FLATTEN inline void correct_cell(const std::int16_t* node_slopes, const CellPlan::Layer& layer,
                                                  CellPixels& cell) {
  static constexpr CellPoints middles([](int pixel) {
    return std::pair{column_in_cell(pixel) + 0.5, row_in_cell(pixel % half_cell) + 1.0};
  });
  const auto between = [](Levels from, Levels to, Levels share) HWY_ATTR { return from + times(to - from, share); };
  for (int at = 0; at < half_cell; at += lanes) {
    const auto slope = [&](int channel) HWY_ATTR {
      const auto corner = [&](int which) HWY_ATTR { return levels(node_slopes[3 * layer.corners[which] + channel]); };
      const Levels x = hn::Load(signed_lanes, &middles.across[at]);
      return between(between(corner(0), corner(1), x), between(corner(2), corner(3), x),
                     hn::Load(signed_lanes, &middles.down[at]));
    };
    const std::array rows{cell.load(at), cell.load(at + half_cell)};
    const Pixels highest = per_channel([](Levels a, Levels b) HWY_ATTR { return hn::Max(a, b); }, rows[0], rows[1]);
    const auto changes = with_correction({slope(0), slope(1), slope(2)}, hn::Min(darkest(rows[0]), darkest(rows[1])),
                                         highest, [&](const auto& correction) HWY_ATTR {
                                           return std::array{correction.change(rows[0]), correction.change(rows[1])};
                                         });
    const auto changed = [](Levels level, Levels change) HWY_ATTR {
      static_assert(levels_per_code == 4 * changes_per_code);
      return hn::Clamp(level + hn::ShiftLeft<2>(change), levels(pedestal), levels(lifted_white));
    };
    cell.store(per_channel(changed, rows[0], changes[0]), at);
    cell.store(per_channel(changed, rows[1], changes[1]), at + half_cell);
  }
}

}  // namespace chorus::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
