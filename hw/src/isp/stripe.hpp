#pragma once

#include "chorus/core/isp.hpp"

namespace chorus {

/// The part of a job that one thread takes: whole rows of zones, so that no two threads add to one zone.
struct Stripe {
  const IspJob& job;
  int first_zone_row = 0;
  int end_zone_row = 0;
  int exposure = 0;  ///< The exposure to read, in an HDR frame.

  [[nodiscard]] const std::uint8_t* input_row(int y) const { return job.input->plane_row(exposure, y); }

  [[nodiscard]] int row_of(int zone_row) const {
    return zone_edge(zone_row, job.statistics->grid.height, job.input->size().height);
  }
  [[nodiscard]] int column_of(int zone_column) const {
    return zone_edge(zone_column, job.statistics->grid.width, job.input->size().width);
  }
  [[nodiscard]] int top() const { return row_of(first_zone_row); }
  [[nodiscard]] int bottom() const { return row_of(end_zone_row); }
  [[nodiscard]] int left() const { return column_of(job.first_zone_column); }
  [[nodiscard]] int right() const { return column_of(job.end_zone_column); }
};

/// The two kernels. Each runs the widest vector code that the CPU has.
void develop_raw(const Stripe& stripe);
void correct_processed(const Stripe& stripe);

/// The channel (0 red, 1 green, 2 blue) of the pixel at an even or odd column and row.
[[nodiscard]] constexpr int bayer_channel(BayerOrder order, int x, int y) {
  const int red = static_cast<int>(order);
  return order == BayerOrder::mono ? 1 : ((x ^ red) & 1) + ((y ^ (red >> 1)) & 1);
}

}  // namespace chorus
