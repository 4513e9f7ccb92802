#include "hw/src/formats/cut_dump.hpp"

#include <algorithm>
#include <cstdlib>

// A cut file and a wrong size both leave bytes over. Only the pixels tell them apart: in the right layout, each frame
// lines up with the one before it, or else begins with a visible edge.
namespace chorus {
namespace {

/// Compares rows of a file, wherever they begin. YUV counts as rows of bytes.
class DumpRows {
 public:
  DumpRows(std::string_view bytes, const RawLayout& layout)
      : bytes_(bytes), layout_(layout), step_((layout.format.is_yuv() ? 1 : 2) * layout.row_bytes()) {
    if (layout.format.is_yuv()) {
      layout_ = {
          .format = {PixelLayout::bayer, {static_cast<int>(layout.used_row_bytes()), layout.format.size.height}, 8},
          .stride = layout.stride};
    }
    first_.resize(layout_.format.size.width);
    second_.resize(first_.size());
  }

  /// From a row to the next one with the same colours.
  [[nodiscard]] std::size_t step() const { return step_; }
  [[nodiscard]] bool has_row_at(std::size_t offset) const { return offset + layout_.row_bytes() <= bytes_.size(); }

  /// The mean difference between the first pixels of two rows.
  double distance(std::size_t a, std::size_t b, std::size_t pixels = SIZE_MAX) {
    unpack_row(layout_, reinterpret_cast<const std::uint8_t*>(&bytes_[a]), first_);
    unpack_row(layout_, reinterpret_cast<const std::uint8_t*>(&bytes_[b]), second_);
    pixels = std::min(pixels, first_.size());
    std::int64_t sum = 0;
    for (std::size_t x = 0; x < pixels; ++x) {
      sum += std::abs(first_[x] - second_[x]);
    }
    return static_cast<double>(sum) / static_cast<double>(pixels);
  }

  /// The mean distance from the rows in the first `span` bytes to those `lag` bytes on. Both must lie in the file.
  double distance_at_lag(std::size_t lag, std::size_t span) {
    double sum = 0;
    std::size_t count = 0;
    for (std::size_t at = 0; at + layout_.row_bytes() <= span; at += layout_.row_bytes(), ++count) {
      sum += distance(at, at + lag);
    }
    return count > 0 ? sum / static_cast<double>(count) : 0;
  }

  /// Whether the picture comes again after `period` bytes: it fits worse when it is moved up or down.
  bool repeats_after(std::size_t period) {
    if (period < 2 * step() || bytes_.size() < period + 2 * step()) {
      return false;
    }
    const std::size_t span = std::min(period, bytes_.size() - period) - step();
    const double moved = std::min(distance_at_lag(period - step(), span), distance_at_lag(period + step(), span));
    return moved - distance_at_lag(period, span) > distance_at_lag(step(), span) / 4;
  }

  /// Whether the rows on the two sides of an offset differ far more than those just before and after it.
  bool has_edge_at(std::size_t offset) {
    const std::size_t before = offset - step();
    const double above = distance(before - step(), before);
    const double below = has_row_at(offset + step()) ? distance(offset, offset + step()) : above;
    return distance(before, offset) > above + below;
  }

 private:
  std::string_view bytes_;
  RawLayout layout_;
  std::size_t step_;
  std::vector<std::uint16_t> first_;
  std::vector<std::uint16_t> second_;
};

/// How many of the first few ends of frames have an edge, and how many do not.
std::pair<int, int> count_frame_edges(DumpRows& rows, std::size_t period) {
  constexpr int most_tried = 8;
  int with = 0;
  int without = 0;
  for (std::size_t at = period; rows.has_row_at(at) && with + without < most_tried; at += period) {
    ++(at >= 2 * rows.step() && rows.has_edge_at(at) ? with : without);
  }
  return {with, without};
}

/// Whether frames of another length fill the file, and fit its pixels.
bool has_other_period(DumpRows& rows, std::size_t length, std::size_t each, std::size_t area) {
  const std::size_t whole = length / each;
  // Frames may be a little longer or shorter than was said.
  for (const std::size_t count : {whole, whole + 1}) {
    const std::size_t period = length / count;
    const std::size_t span = std::min(each, length - std::max(each, period));
    if (count > 1 && length % count == 0 && rows.repeats_after(period) &&
        rows.distance_at_lag(period, span) < 0.7 * rows.distance_at_lag(each, span)) {
      return true;
    }
  }
  // In another format, or with sides of a half, a third or a quarter, some frames still end in the right places.
  const std::array periods{area, area * 3 / 2, area * 2, each / 2, each / 4, each / 9, each / 16};
  return std::ranges::any_of(periods, [&](std::size_t period) {
    if (length % period != 0) {
      return false;
    }
    // Now and then the last rows of a frame look like the first of the next.
    const auto [with, without] = count_frame_edges(rows, period);
    return with >= 3 * without || rows.repeats_after(period);
  });
}

/// Whether the first bytes do not continue in the rows below them.
bool begins_with_header(DumpRows& rows, std::size_t bytes, double row_to_row) {
  const std::size_t pixels = bytes / 2 + 1;
  return rows.distance(0, rows.step(), pixels) >
         4 * std::max(row_to_row, rows.distance(rows.step(), 2 * rows.step(), pixels));
}

}  // namespace

bool looks_cut_short(std::string_view bytes, const RawLayout& layout) {
  // Y4M and NumPy files are often mistaken for dumps.
  if (bytes.starts_with("YUV4MPEG2") || bytes.starts_with("\x93NUMPY")) {
    return false;
  }
  const std::size_t each = layout.bytes() * layout.format.exposures;
  const std::size_t over = bytes.size() % each;
  DumpRows rows(bytes, layout);
  const double row_to_row = rows.distance_at_lag(rows.step(), each - rows.step());
  // A few bytes too many may also be headers, or notes behind a single frame.
  const std::size_t whole = bytes.size() / each;
  if ((over < each / 16 && (whole == 1 || begins_with_header(rows, over / whole, row_to_row))) ||
      has_other_period(rows, bytes.size(), each, layout.format.size.area())) {
    return false;
  }
  if (const auto [with, without] = count_frame_edges(rows, each); with > without || rows.repeats_after(each)) {
    return true;
  }
  // Flat frames and noise say nothing. Then the length decides, since that of real frames is a round number.
  const double pixel_to_pixel = rows.distance_at_lag(4, each - rows.step());
  const bool featureless = row_to_row == 0 || pixel_to_pixel > 0.9 * rows.distance_at_lag(each / 8 * 4, each / 2);
  return whole > 1 && featureless && bytes.size() % 16 != 0;
}

}  // namespace chorus
