#pragma once

#include "chorus/core/image.hpp"
#include "hw/src/formats/orientation.hpp"

namespace chorus {

struct PixelRectangle {
  int left = 0;
  int top = 0;
  Size size;

  friend bool operator==(const PixelRectangle&, const PixelRectangle&) = default;
};

/// How a camera's frame comes from the stored one: a rectangle of it is taken, and then turned.
struct Framing {
  PixelRectangle crop;
  Orientation orientation;

  friend bool operator==(const Framing&, const Framing&) = default;
};

/// An orientation as the order in which stored pixels are read.
struct ScanOrder {
  explicit ScanOrder(Orientation orientation);

  bool by_columns;  ///< Each stored column becomes a row.
  bool from_right;
  bool from_bottom;
};

/// The one orientation that does what two do in turn.
[[nodiscard]] Orientation combined(Orientation first, Orientation second);

[[nodiscard]] Size turned_size(Size size, Orientation orientation);

/// Where a rectangle of the turned frame lies in the stored one.
[[nodiscard]] PixelRectangle stored_rectangle(PixelRectangle turned, Size stored, Orientation orientation);

/// An odd offset changes a Bayer order.
[[nodiscard]] ImageFormat cropped_format(ImageFormat format, const PixelRectangle& crop);

/// A Bayer order follows the pixels. A quarter turn makes I420 of 4:2:2, whose pairs of pixels then lie above each
/// other: packing them as 4:2:2 again would leave no more colour than 4:2:0 holds.
[[nodiscard]] ImageFormat turned_format(ImageFormat format, Orientation orientation);

[[nodiscard]] inline ImageFormat framed_format(const ImageFormat& stored, const Framing& framing) {
  return turned_format(cropped_format(stored, framing.crop), framing.orientation);
}

[[nodiscard]] constexpr bool is_422(PixelLayout layout) {
  return layout == PixelLayout::yuyv || layout == PixelLayout::uyvy;
}

}  // namespace chorus
