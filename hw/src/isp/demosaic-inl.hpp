// Gradient-corrected demosaic, after Malvar, He and Cutler: a bilinear estimate, plus part of the centre's Laplacian.
#if defined(CHORUS_DEMOSAIC_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef CHORUS_DEMOSAIC_INL
#undef CHORUS_DEMOSAIC_INL
#else
#define CHORUS_DEMOSAIC_INL
#endif

#include "hw/src/isp/lanes-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace chorus::HWY_NAMESPACE {

/// A row of the mosaic with its even and odd columns apart, so that all lanes of a vector have one colour.
struct MosaicRow {
  std::int16_t* even;
  std::int16_t* odd;
};

/// The colours at the even or odd columns of the middle one of five rows, from the Bayer quad `at` on.
/// `r` is the colour that this row has beside green, which the caller may have to swap with `b`.
template <bool odd, bool green>
HWY_INLINE Pixels demosaic(const MosaicRow* rows, std::ptrdiff_t at) {
  const auto same = [&](int row, int shift) HWY_ATTR {
    return hn::LoadU(signed_lanes, (odd ? rows[row].odd : rows[row].even) + at + shift);
  };
  const auto beside = [&](int row) HWY_ATTR {
    const std::int16_t* left = (odd ? rows[row].even : rows[row].odd - 1) + at;
    return mean(hn::LoadU(signed_lanes, left), hn::LoadU(signed_lanes, left + 1));
  };
  const Levels centre = same(2, 0);
  const Levels across = beside(2);
  const Levels down = mean(same(1, 0), same(3, 0));
  const Levels diagonal = mean(beside(1), beside(3));
  const Levels far_across = mean(same(2, -1), same(2, 1));
  const Levels far_down = mean(same(0, 0), same(4, 0));
  if constexpr (green) {
    const Levels peak = times(centre - diagonal, levels(1 << 14));
    const Levels peak_across = centre - far_across;
    const Levels peak_down = centre - far_down;
    const Levels quarter = levels(1 << 13);
    const Levels eighth = levels(1 << 12);
    return {stepped(across, peak + times(peak_across, quarter) - times(peak_down, eighth)), centre,
            stepped(down, peak + times(peak_down, quarter) - times(peak_across, eighth))};
  } else {
    const Levels peak = centre - mean(far_across, far_down);
    return {centre, stepped(mean(across, down), hn::ShiftRight<1>(peak)),
            stepped(diagonal, times(peak, levels(3 << 13)))};
  }
}

}  // namespace chorus::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
