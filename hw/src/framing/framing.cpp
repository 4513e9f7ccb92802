#include "hw/src/framing/framing.hpp"

#include <utility>

namespace chorus {
namespace {

/// Where red lies in the two by two pixels of a Bayer order.
struct RedSite {
  bool right;
  bool below;
};

RedSite red_site_of(BayerOrder order) {
  return {order == BayerOrder::grbg || order == BayerOrder::bggr,
          order == BayerOrder::gbrg || order == BayerOrder::bggr};
}

BayerOrder order_with(RedSite red) {
  if (red.below) {
    return red.right ? BayerOrder::bggr : BayerOrder::gbrg;
  }
  return red.right ? BayerOrder::grbg : BayerOrder::rggb;
}

bool has_colour_filter(const ImageFormat& format) {
  return format.layout == PixelLayout::bayer && format.bayer != BayerOrder::mono;
}

}  // namespace

ScanOrder::ScanOrder(Orientation orientation)
    : by_columns(orientation.quarter_turns % 2 == 1),
      from_right((orientation.quarter_turns >= 2) != orientation.mirror),
      from_bottom(orientation.quarter_turns == 1 || orientation.quarter_turns == 2) {}

// A turn that comes before a mirror is the opposite turn after it.
Orientation combined(Orientation first, Orientation second) {
  const int first_turns = second.mirror ? 4 - first.quarter_turns : first.quarter_turns;
  return {first.mirror != second.mirror, (first_turns + second.quarter_turns) % 4};
}

Size turned_size(Size size, Orientation orientation) {
  return ScanOrder(orientation).by_columns ? Size{size.height, size.width} : size;
}

PixelRectangle stored_rectangle(PixelRectangle turned, Size stored, Orientation orientation) {
  const ScanOrder scan(orientation);
  if (scan.by_columns) {
    std::swap(turned.left, turned.top);
  }
  const Size size = turned_size(turned.size, orientation);
  return {scan.from_right ? stored.width - turned.left - size.width : turned.left,
          scan.from_bottom ? stored.height - turned.top - size.height : turned.top, size};
}

ImageFormat cropped_format(ImageFormat format, const PixelRectangle& crop) {
  format.size = crop.size;
  if (has_colour_filter(format)) {
    const RedSite red = red_site_of(format.bayer);
    format.bayer = order_with({red.right != (crop.left % 2 == 1), red.below != (crop.top % 2 == 1)});
  }
  return format;
}

ImageFormat turned_format(ImageFormat format, Orientation orientation) {
  const ScanOrder scan(orientation);
  format.size = turned_size(format.size, orientation);
  if (has_colour_filter(format)) {
    // Both sides are even, so the last pixel of a row or column has the other colour than the first.
    const RedSite red = red_site_of(format.bayer);
    const bool right = red.right != scan.from_right;
    const bool below = red.below != scan.from_bottom;
    format.bayer = order_with(scan.by_columns ? RedSite{below, right} : RedSite{right, below});
  }
  if (scan.by_columns && is_422(format.layout)) {
    format.layout = PixelLayout::i420;
  }
  return format;
}

}  // namespace chorus
