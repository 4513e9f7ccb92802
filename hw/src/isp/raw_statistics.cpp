#include "hw/src/isp/raw_statistics.hpp"

#include <algorithm>
#include <atomic>
#include <cstring>
#include <numeric>
#include <utility>

#include "hw/src/stages/vectorised.hpp"

namespace chorus {
namespace {

constexpr Size histogram_samples{80, 50};

template <typename Code>
int brightest_in_quad(const Stripe& stripe, int quad, int y) {
  std::array<Code, 4> codes{};
  const std::size_t offset = 2 * sizeof(Code) * static_cast<std::size_t>(quad);
  std::memcpy(codes.data(), stripe.input_row(y - 1) + offset, 2 * sizeof(Code));
  std::memcpy(codes.data() + 2, stripe.input_row(y) + offset, 2 * sizeof(Code));
  return std::max(std::max(codes[0], codes[1]), std::max(codes[2], codes[3]));
}

}  // namespace

RawStatistics::RawStatistics(const Stripe& stripe, const RawConstants& constants, int first_quad, int quads)
    : stripe_(stripe),
      constants_(constants),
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
  const Image& image = *stripe_.job.input;
  const int down = std::max(1, image.size().height / 2 / histogram_samples.height);
  const int across = std::max(1, image.size().width / 2 / histogram_samples.width);
  if (y / 2 % down != down / 2) {
    return;
  }
  const float bins_per_code = Statistics::histogram_bins / constants_.range;
  const int end = stripe_.right() / 2;
  for (int quad = (stripe_.left() / 2 + across - 1) / across * across; quad < end; quad += across) {
    const int code = image.format().bits > 8 ? brightest_in_quad<std::uint16_t>(stripe_, quad, y)
                                             : brightest_in_quad<std::uint8_t>(stripe_, quad, y);
    const auto bin =
        static_cast<int>(static_cast<float>((code << constants_.alignment) - constants_.black) * bins_per_code);
    ++histogram_[static_cast<std::size_t>(std::clamp(bin, 0, Statistics::histogram_bins - 1))];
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
  Zone* zones = &statistics.zones[statistics.grid.index(stripe_.job.first_zone_column, zone_row_)];
  for (std::size_t zone = 0; zone < totals_.size(); ++zone) {
    const auto width = static_cast<float>(edges_[zone + 1] - edges_[zone]);
    zones[zone] = std::bit_cast<Zone>(std::exchange(totals_[zone], Quad{}) * scale / width + offset);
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
