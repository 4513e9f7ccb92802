#pragma once

#include <algorithm>
#include <span>

#include "chorus/core/isp.hpp"

namespace chorus {

/// The density of the measuring pass: how many rows of a frame it reads. That is four in each zone of a 128×96 grid.
inline constexpr int sampled_rows_per_frame = 384;

/// RGB and YUV wider than the first are measured in half as many rows, and wider than the second in every other pixel
/// of those. Their zones are wide, and on streets the mean of three by three zones still errs by only 0.005 EV in the
/// median.
inline constexpr int widest_dense_frame = 1024;
inline constexpr int widest_whole_row = 1280;

/// Which of two neighbouring pixels are measured.
enum class PairPart { both, even, odd };

/// A run of rows, columns or zones.
struct IndexRange {
  int first = 0;
  int end = 0;

  [[nodiscard]] constexpr int length() const { return end - first; }
};

/// The pixels of a zone along one axis. Where the grid is too fine for the frame, zones share their pixels.
[[nodiscard]] constexpr IndexRange zone_range(int zone, int zones, int pixels) {
  const int first = zone_edge(zone, zones, pixels);
  return {first, std::max(zone_edge(zone + 1, zones, pixels), std::min(first + 2, pixels))};
}

/// The rows that are read in one row of zones. A sample of a raw frame is two rows, which hold whole Bayer quads.
///
/// The samples are evenly spread, and mirrored about the zone's middle. So a gradient gives its true mean, and a
/// pattern that alternates between rows is met equally in both phases.
class SampledRows {
 public:
  SampledRows(const ImageFormat& format, int zone_row, int zone_rows)
      : rows_(zone_range(zone_row, zone_rows, format.size.height)),
        height_(format.layout == PixelLayout::bayer ? 2 : 1),
        choices_(rows_.length() / height_) {
    const bool wide = format.layout != PixelLayout::bayer && format.size.width > widest_dense_frame;
    const int wanted = sampled_rows_per_frame / (wide ? 2 : height_);
    const int mirrored_pairs = (wanted + 2 * zone_rows - 1) / (2 * zone_rows);
    count_ = std::min(choices_, 2 * mirrored_pairs);
    halved_ = wide && format.size.width > widest_whole_row && count_ < choices_;
  }

  [[nodiscard]] int count() const { return count_; }
  /// The first row of a sample.
  [[nodiscard]] int operator[](int sample) const {
    const int from_edge = std::min(sample, count_ - 1 - sample);
    const int inset = ((2 * from_edge + 1) * choices_ - 1) / (2 * count_);
    return rows_.first + height_ * (sample == from_edge ? inset : choices_ - 1 - inset);
  }

  [[nodiscard]] PairPart part(int sample) const {
    if (!halved_) {
      return PairPart::both;
    }
    return sample % 2 == 0 ? PairPart::even : PairPart::odd;
  }

 private:
  IndexRange rows_;
  int height_;
  int choices_;
  int count_;
  bool halved_;
};

/// Some zones of one exposure of a frame, to be measured.
struct ZoneTask {
  const Image& frame;
  const IspParameters& parameters;
  Size grid;
  IndexRange columns;     ///< Of zones.
  IndexRange rows;        ///< Of zones.
  std::span<Zone> zones;  ///< The whole grid. Only those columns and rows are written.
  int exposure = 0;
};

/// Runs the widest vector code that the CPU has.
void sample_zones(const ZoneTask& task);

}  // namespace chorus
