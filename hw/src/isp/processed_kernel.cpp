// The short path of a processed camera: the group's correction, from the frame's buffer into the picture's.
//
// The picture is the frame plus a change. So a frame that needs no correction comes out as it is, even where its
// colours lie outside RGB's gamut.

#include <utility>

#include "core/internal/colour/yuv_row.hpp"
#include "hw/src/isp/stripe.hpp"
#include "hw/src/isp/zone_sampling.hpp"

// clang-format off
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "hw/src/isp/processed_kernel.cpp"
#include <hwy/foreach_target.h>
// clang-format on

#include "hw/src/isp/correction-inl.hpp"
#include "hw/src/isp/pixel_pairs-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace chorus::HWY_NAMESPACE {
namespace {

/// Some rows of a frame and of its picture, from some pair of pixels on.
template <std::size_t count>
struct Rows {
  std::array<PlaneRows<const std::uint8_t>, count> in;
  std::array<PlaneRows<std::uint8_t>, count> out;
};

/// A code plus a change times a factor in Q15.
HWY_INLINE Levels changed_code(Levels code, Levels change, int factor) { return code + times(change, levels(factor)); }

HWY_INLINE Pixels greater_of(const Pixels& a, const Pixels& b) {
  return {hn::Max(a.r, b.r), hn::Max(a.g, b.g), hn::Max(a.b, b.b)};
}

/// Corrects RGB a row at a time, with each pixel's own gain.
class RgbCorrector {
 public:
  static constexpr std::size_t rows = 1;
  /// Where in each pair of pixels slopes are needed.
  static constexpr std::array phases{0.F, 1.F};

  explicit RgbCorrector(const ImageFormat& /*format*/) {}

  template <typename Byte>
  static HWY_INLINE void prefetch(const std::array<PlaneRows<Byte>, rows>& row, std::ptrdiff_t at) {
    prefetch_pairs<bytes_per_pair(PixelLayout::rgb)>(row[0], at);
  }

  static HWY_INLINE void correct(const Rows<rows>& row, std::ptrdiff_t at, const std::array<Pixels, 2>& slopes) {
    const RgbPairs codes = load_rgb(row.in[0][0], at);
    store_rgb({corrected_codes(codes.even, slopes[0]), corrected_codes(codes.odd, slopes[1])}, row.out[0][0], at);
  }

 private:
  static HWY_INLINE Pixels corrected_codes(const Pixels& codes, const Pixels& slopes) {
    const auto changed = [](Levels code, Levels change)
                             HWY_ATTR { return changed_code(code, change, q15(1.0 / changes_per_code)); };
    const Pixels pixels = levels_of(codes, pedestal);
    const auto change = [&](const auto& correction) HWY_ATTR { return correction.change(pixels); };
    return per_channel(changed, codes, with_correction(slopes, darkest(pixels), pixels, change));
  }
};

/// Corrects YUV two rows at a time. Each two by two pixels share the gain of their middle.
///
/// It is compiled once for the layouts whose rows share chroma, and once for the others, since its code is large.
template <bool shares_rows>
class YuvCorrector {
 public:
  static constexpr std::size_t rows = 2;
  static constexpr std::array phases{0.5F};

  explicit YuvCorrector(const ImageFormat& format)
      : is_first_layout_(format.layout == layouts[0]),
        to_levels_(format.encoding),
        to_codes_(format.encoding, changes_per_code, shares_rows ? 4 : 2) {}

  template <typename Byte>
  HWY_INLINE void prefetch(const std::array<PlaneRows<Byte>, rows>& both, std::ptrdiff_t at) const {
    prefetch_plane<bytes_per_pair(layouts[0])[0]>(both[1][0], at);
    is_first_layout_ ? prefetch_pairs<bytes_per_pair(layouts[0])>(both[0], at)
                     : prefetch_pairs<bytes_per_pair(layouts[1])>(both[0], at);
  }

  HWY_INLINE void correct(const Rows<rows>& both, std::ptrdiff_t at, const Pixels& slopes) const {
    YuvPairs top = load(both.in[0], at);
    YuvPairs bottom = load(both.in[1], at);
    const Pixels top_offsets = chroma_offsets(to_levels_, top, pedestal);
    const Pixels bottom_offsets = shares_rows ? top_offsets : chroma_offsets(to_levels_, bottom, pedestal);
    // Every channel of the four pixels lies between `lowest` and `highest`.
    const Levels least = shares_rows ? darkest(top_offsets) : hn::Min(darkest(top_offsets), darkest(bottom_offsets));
    const Levels lowest =
        least + luma_level(to_levels_, hn::Min(hn::Min(top.even, top.odd), hn::Min(bottom.even, bottom.odd)));
    const Pixels highest = lifted_levels(hn::Max(hn::Max(top.even, top.odd), hn::Max(bottom.even, bottom.odd)),
                                         shares_rows ? top_offsets : greater_of(top_offsets, bottom_offsets));
    const auto [top_sums, bottom_sums] = with_correction(slopes, lowest, highest, [&](const auto& correction) HWY_ATTR {
      return std::array{change_luma(top, top_offsets, correction), change_luma(bottom, bottom_offsets, correction)};
    });
    if constexpr (shares_rows) {
      change_chroma(top, {top_sums.grey + bottom_sums.grey, top_sums.r + bottom_sums.r, top_sums.b + bottom_sums.b});
      store_luma(bottom, both.out[1][0], at);
    } else {
      change_chroma(top, top_sums);
      change_chroma(bottom, bottom_sums);
      store(bottom, both.out[1], at);
    }
    store(top, both.out[0], at);
  }

 private:
  static constexpr std::array layouts =
      shares_rows ? std::array{PixelLayout::nv12, PixelLayout::i420} : std::array{PixelLayout::uyvy, PixelLayout::yuyv};

  /// Over the pixels that share a sample of chroma.
  struct ChangeSums {
    Levels grey;
    Levels r;
    Levels b;
  };

  [[nodiscard]] HWY_INLINE YuvPairs load(const PlaneRows<const std::uint8_t>& row, std::ptrdiff_t at) const {
    return is_first_layout_ ? load_yuv<layouts[0]>(row, at) : load_yuv<layouts[1]>(row, at);
  }
  HWY_INLINE void store(const YuvPairs& codes, const PlaneRows<std::uint8_t>& row, std::ptrdiff_t at) const {
    is_first_layout_ ? store_yuv<layouts[0]>(codes, row, at) : store_yuv<layouts[1]>(codes, row, at);
  }

  [[nodiscard]] HWY_INLINE Pixels lifted_levels(Levels luma, const Pixels& offsets) const {
    return levels_of(luma_level(to_levels_, luma), offsets, lifted_white);
  }

  [[nodiscard]] HWY_INLINE Levels grey_of(const Pixels& change) const {
    return times(change.r, levels(to_codes_.red_weight)) + times(change.g, levels(to_codes_.green_weight)) +
           times(change.b, levels(to_codes_.blue_weight));
  }

  template <Steps steps>
  HWY_INLINE ChangeSums change_luma(YuvPairs& codes, const Pixels& offsets, const Correction<steps>& correction) const {
    const Pixels even = correction.change(lifted_levels(codes.even, offsets));
    const Levels even_grey = grey_of(even);
    const Pixels odd = correction.change(lifted_levels(codes.odd, offsets));
    const Levels odd_grey = grey_of(odd);
    codes.even = changed_code(codes.even, even_grey, to_codes_.luma);
    codes.odd = changed_code(codes.odd, odd_grey, to_codes_.luma);
    return {even_grey + odd_grey, even.r + odd.r, even.b + odd.b};
  }

  HWY_INLINE void change_chroma(YuvPairs& codes, const ChangeSums& sums) const {
    codes.cb = changed_code(codes.cb, sums.b - sums.grey, to_codes_.cb);
    codes.cr = changed_code(codes.cr, sums.r - sums.grey, to_codes_.cr);
  }

  bool is_first_layout_;  ///< Of `layouts`.
  YuvToLevels to_levels_;
  ChangesToYuv to_codes_;
};

/// Takes a stripe through a corrector.
template <typename Corrector>
class ProcessedPass {
 public:
  explicit ProcessedPass(const Stripe& stripe) : stripe_(stripe), corrector_(stripe.job.input->format()) {
    slope_rows_.reserve(phases);
    for (const float phase : Corrector::phases) {
      slope_rows_.emplace_back(stripe.job.parameters, stripe.job.input->size(), phase);
    }
  }

  void run() {
    const int first_pair = stripe_.left() / 2;
    const int pixels = stripe_.right() - stripe_.left();
    const int whole_pairs = pixels / 2 / lanes * lanes;
    const int last_pixels = pixels - 2 * whole_pairs;
    std::vector row_ends(rows, RowEnd(bytes_per_pair(stripe_.job.input->format().layout), last_pixels));
    Rows<rows> coming = rows_at(stripe_.top(), first_pair);
    for (int y = stripe_.top(), bottom = stripe_.bottom(); y < bottom; y += static_cast<int>(rows)) {
      const Slopes slopes = slopes_at(y);
      const Rows<rows> own = std::exchange(coming, rows_at(y + static_cast<int>(rows), first_pair));
      correct_run(corrector_, own, coming, slopes, first_pair, whole_pairs);
      if (last_pixels > 0) {
        correct_ends(row_ends, y, slopes, first_pair + whole_pairs);
      }
    }
  }

 private:
  static constexpr std::size_t rows = Corrector::rows;
  static constexpr std::size_t phases = Corrector::phases.size();
  using Slopes = std::array<SlopeRow, phases>;

  /// Rows below the frame repeat its last, so an odd one at the end is written twice.
  [[nodiscard]] int held_in_frame(int y) const { return std::min(y, stripe_.job.input->size().height - 1); }

  [[nodiscard]] Rows<rows> rows_at(int y, int pair) const {
    Rows<rows> result;
    for (std::size_t row = 0; row < rows; ++row) {
      const int own = held_in_frame(y + static_cast<int>(row));
      result.in[row] = plane_rows(*stripe_.job.input, own, pair);
      result.out[row] = plane_rows(*stripe_.job.picture, own, pair);
    }
    return result;
  }

  [[nodiscard]] Slopes slopes_at(int y) {
    const float middle = static_cast<float>(y + held_in_frame(y + static_cast<int>(rows) - 1)) / 2;
    Slopes slopes;
    for (std::size_t phase = 0; phase < phases; ++phase) {
      slopes[phase] = slope_rows_[phase].row(middle);
    }
    return slopes;
  }

  void correct_ends(std::vector<RowEnd>& ends, int y, const Slopes& slopes, int first_pair) const {
    const Rows<rows> real = rows_at(y, first_pair);
    Rows<rows> copies;
    for (std::size_t row = 0; row < rows; ++row) {
      copies.in[row] = ends[row].read(real.in[row]);
      copies.out[row] = ends[row].room();
    }
    correct_run(corrector_, copies, copies, slopes, first_pair, lanes);
    // The first row goes last, since it holds the chroma that two rows may share.
    for (std::size_t row = rows; row > 0; --row) {
      ends[row - 1].write(real.out[row - 1]);
    }
  }

  /// Corrects whole vectors, and meanwhile fetches the rows that come next. The arguments are copies that no store can
  /// alias, so that they can stay in registers.
  static HWY_NOINLINE HWY_FLATTEN void correct_run(const Corrector corrector, const Rows<rows> own,
                                                   const Rows<rows> coming, const Slopes slopes,
                                                   std::ptrdiff_t first_pair, std::ptrdiff_t pairs) {
    for (std::ptrdiff_t at = 0; at < pairs; at += lanes) {
      corrector.prefetch(coming.in, at);
      corrector.prefetch(coming.out, at);
      if constexpr (phases == 1) {
        corrector.correct(own, at, slopes[0].at(first_pair + at));
      } else {
        corrector.correct(own, at, {slopes[0].at(first_pair + at), slopes[1].at(first_pair + at)});
      }
    }
  }

  const Stripe& stripe_;
  Corrector corrector_;
  std::vector<SlopeRows> slope_rows_;  ///< For each phase.
};

void correct_stripe(const Stripe& stripe) {
  const PixelLayout layout = stripe.job.input->format().layout;
  if (layout == PixelLayout::rgb) {
    ProcessedPass<RgbCorrector>(stripe).run();
  } else if (rows_per_chroma(layout) == 2) {
    ProcessedPass<YuvCorrector<true>>(stripe).run();
  } else {
    ProcessedPass<YuvCorrector<false>>(stripe).run();
  }
}

}  // namespace
}  // namespace chorus::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace chorus {

HWY_EXPORT(correct_stripe);

void correct_processed(const Stripe& stripe) {
  const IspJob& job = stripe.job;
  if (job.statistics_wanted) {
    sample_zones({*job.input,
                  job.parameters,
                  job.statistics->grid,
                  {job.first_zone_column, job.end_zone_column},
                  {stripe.first_zone_row, stripe.end_zone_row},
                  job.statistics->zones});
  }
  if (job.picture) {
    HWY_DYNAMIC_DISPATCH(correct_stripe)(stripe);
  }
}

}  // namespace chorus
#endif
