#pragma once

#include "core/internal/base/fast_math.hpp"
#include "core/internal/base/raw_rows.hpp"
#include "hw/src/isp/histogram.hpp"
#include "hw/src/isp/row_buffer.hpp"
#include "hw/src/isp/stripe.hpp"

namespace chorus {

/// Gathers a stripe's statistics. The kernel adds each row to sums per column, which this folds into zones.
class RawStatistics {
 public:
  /// Only the top 12 bits are summed, so that 16 rows fit a 16-bit lane.
  static constexpr int dropped_bits = 4;

  /// The sums start at the Bayer quad `first_quad` of a row, and cover `quads`.
  RawStatistics(const Stripe& stripe, const RawConstants& constants, RawRows& rows, int first_quad, int quads);

  [[nodiscard]] std::uint16_t* sums(int x, int y) { return plane(2 * (y & 1) + (x & 1)); }
  [[nodiscard]] std::uint16_t* clipped() { return plane(4); }

  /// Call for each row of the stripe in turn, once it has been added.
  void end_row(int y);

 private:
  static constexpr std::size_t planes = 5;

  [[nodiscard]] std::uint16_t* plane(int index) { return columns_.row(static_cast<std::size_t>(index)); }
  void sample_histogram(int y);
  void fold_columns();
  void end_zone_row();

  const Stripe& stripe_;
  const RawConstants& constants_;
  RawRows& rows_;  ///< The kernel's, which hold the last two rows.
  RowBuffer<std::uint16_t> columns_;
  std::vector<int> edges_;    ///< Of the zones, within the sums.
  std::vector<Quad> totals_;  ///< For each zone: red, both greens, blue and clipped pixels.
  std::vector<Quad> quads_;   ///< The same for each column of quads.
  HistogramBins histogram_{};
  int zone_row_;
  int zone_bottom_;
  int rows_summed_ = 0;
};

}  // namespace chorus
