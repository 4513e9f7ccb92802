#pragma once

#include <algorithm>
#include <array>

#include "chorus/core/image.hpp"
#include "hw/src/isp/row_buffer.hpp"

namespace chorus {

/// The bytes that two neighbouring pixels take in each plane.
using PairSteps = std::array<std::ptrdiff_t, 3>;

[[nodiscard]] constexpr PairSteps bytes_per_pair(PixelLayout layout) {
  switch (layout) {
    case PixelLayout::rgb:
      return {6, 0, 0};
    case PixelLayout::nv12:
      return {2, 2, 0};
    case PixelLayout::i420:
      return {2, 1, 1};
    default:
      return {4, 0, 0};
  }
}

/// Where a row of pixels lies in each plane. Planes that the layout lacks repeat the first.
template <typename Byte>
using PlaneRows = std::array<Byte*, 3>;

/// Row `y` of an RGB or YUV image, which may be const, from the pixel `2 * pair` on.
template <typename AnyImage>
[[nodiscard]] auto plane_rows(AnyImage& image, int y, int pair) {
  const auto steps = bytes_per_pair(image.format().layout);
  auto* first = image.plane_row(0, y) + steps[0] * pair;
  const auto chroma = [&](int plane) {
    return steps[plane] > 0 ? image.plane_row(plane, y / 2) + steps[plane] * pair : first;
  };
  return std::array{first, chroma(1), chroma(2)};
}

/// Stands in for the last pixels of a row, which do not fill a vector, so that nothing beyond the row is touched.
class RowEnd {
 public:
  RowEnd(const PairSteps& steps, int pixels) : steps_(steps), pixels_(pixels) {}

  /// Copies the pixels, and returns the copy. Zeros follow it.
  [[nodiscard]] PlaneRows<const std::uint8_t> read(const PlaneRows<const std::uint8_t>& from) {
    for (std::size_t plane = 0; plane < from.size(); ++plane) {
      std::copy_n(from[plane], length(plane), planes_[plane].data());
    }
    return {planes_[0].data(), planes_[1].data(), planes_[2].data()};
  }

  /// Room for a whole vector, of which `write` passes on the pixels that exist.
  [[nodiscard]] PlaneRows<std::uint8_t> room() { return {planes_[0].data(), planes_[1].data(), planes_[2].data()}; }
  void write(const PlaneRows<std::uint8_t>& to) const {
    for (std::size_t plane = 0; plane < to.size(); ++plane) {
      std::copy_n(planes_[plane].data(), length(plane), to[plane]);
    }
  }

 private:
  [[nodiscard]] std::ptrdiff_t length(std::size_t plane) const { return steps_[plane] * pixels_ / 2; }

  PairSteps steps_;
  int pixels_;
  alignas(64) std::array<std::array<std::uint8_t, 3 * row_slack>, 3> planes_{};
};

}  // namespace chorus
