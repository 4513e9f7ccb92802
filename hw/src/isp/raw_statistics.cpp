#include "hw/src/isp/raw_statistics.hpp"

#include <algorithm>
#include <atomic>
#include <numeric>
#include <utility>

#include "hw/src/stages/vectorised.hpp"

namespace chorus {

RawStatistics::RawStatistics(const Stripe& stripe, const RawConstants& constants, RawRows& rows, int first_quad,
                             int quads)
    : stripe_(stripe),
      constants_(constants),
      rows_(rows),
      columns_(planes, static_cast<std::size_t>(quads)),
      totals_(static_cast<std::size_t>(stripe.job.end_zone_column - stripe.job.first_zone_column)),
      quads_(static_cast<std::size_t>(quads)),
      zone_row_(stripe.first_zone_row),
      zone_bottom_(stripe.row_of(zone_row_ + 1)) {
  edges_.reserve(totals_.size() + 1);
  for (int zone = stripe.job.first_zone_column; zone <= stripe.job.end_zone_column; ++zone) {
    edges_.push_back(stripe.column_of(zone) / 2 - first_quad);
  }
}

void RawStatistics::end_row(int y) {
  constexpr int most_rows = 2 << dropped_bits;
  if (y % 2 == 1) {
    sample_histogram(y);
  }
  if (++rows_summed_ == most_rows || y + 1 == zone_bottom_) {
    fold_columns();
  }
  if (y + 1 == zone_bottom_) {
    end_zone_row();
  }
}

void RawStatistics::sample_histogram(int y) {
  const Image& frame = *stripe_.job.input;
  const int down = histogram_spacing(frame.size()).height;
  if (y / 2 % down == down / 2) {
    count_quads(frame.format(), {rows_(stripe_.exposure, y - 1), rows_(stripe_.exposure, y)}, constants_,
                {stripe_.left() / 2, stripe_.right() / 2}, histogram_);
  }
}

void RawStatistics::fold_columns() {
  const int red = static_cast<int>(stripe_.job.input->format().bayer) & 3;
  const std::array<const std::uint16_t*, planes> from{plane(red), plane(red ^ 1), plane(red ^ 2), plane(red ^ 3),
                                                      clipped()};
  // Written as floats, so that the compiler vectorises along the row.
  auto* to = reinterpret_cast<float*>(quads_.data());
  for_each_column(0, static_cast<int>(quads_.size()), [=](std::ptrdiff_t quad) {
    to[4 * quad] = from[0][quad];
    to[4 * quad + 1] = static_cast<float>(from[1][quad] + from[2][quad]);
    to[4 * quad + 2] = from[3][quad];
    to[4 * quad + 3] = from[4][quad];
  });
  for (std::size_t zone = 0; zone < totals_.size(); ++zone) {
    totals_[zone] += std::accumulate(quads_.begin() + edges_[zone], quads_.begin() + edges_[zone + 1], Quad{});
  }
  columns_.clear();
  rows_summed_ = 0;
}

void RawStatistics::end_zone_row() {
  Statistics& statistics = *stripe_.job.statistics;
  const int quad_rows = (zone_bottom_ - stripe_.row_of(zone_row_)) / 2;
  // Black is taken from the mean and not from each pixel, which would cut off the lower half of the noise.
  const float mean_dropped = static_cast<float>(std::max(0, (1 << dropped_bits) - (1 << constants_.alignment))) / 2;
  const Quad offset = Quad{1, 1, 1, 0} * ((mean_dropped - static_cast<float>(constants_.black)) / constants_.range);
  const float step = (1 << dropped_bits) / constants_.range;
  const Quad scale = Quad{step, step / 2, step, 0.25F} / static_cast<float>(quad_rows);
  const bool mono = stripe_.job.input->format().bayer == BayerOrder::mono;
  Zone* zones = &statistics.zones[statistics.grid.index(stripe_.job.first_zone_column, zone_row_)];
  for (std::size_t zone = 0; zone < totals_.size(); ++zone) {
    const auto width = static_cast<float>(edges_[zone + 1] - edges_[zone]);
    zones[zone] = std::bit_cast<Zone>(std::exchange(totals_[zone], Quad{}) * scale / width + offset);
    if (mono) {
      const Rgb mean = zones[zone].mean;
      zones[zone].mean = Rgb::all((mean.r + 2 * mean.g + mean.b) / 4);
    }
  }
  if (++zone_row_ < stripe_.end_zone_row) {
    zone_bottom_ = stripe_.row_of(zone_row_ + 1);
    return;
  }
  for (std::size_t bin = 0; bin < histogram_.size(); ++bin) {
    if (histogram_[bin] > 0) {
      std::atomic_ref(statistics.histogram[bin]).fetch_add(histogram_[bin], std::memory_order_relaxed);
    }
  }
}

}  // namespace chorus
