#include "core/internal/base/grid.hpp"
#include "hw/internal/alignment.hpp"
#include "hw/internal/canvas.hpp"

namespace chorus {
namespace {

Rgb light_between_pixels(const Image& picture, FramePoint point) {
  const int width = picture.size().width;
  Rgb sum;
  for (const Tap tap : cell_taps(picture.size(), point.u, point.v)) {
    sum += light_at(picture, static_cast<int>(tap.index) % width, static_cast<int>(tap.index) / width) * tap.weight;
  }
  return sum;
}

}  // namespace

Image draw_ghosts(const Surface& surface, std::span<const FieldOfView> cameras, const Pictures& pictures) {
  constexpr double pixels = 640'000;
  constexpr Rgb vehicle_grey = Rgb::all(0.03F);
  const Size size = surface.grid(pixels);
  Image view({PixelLayout::rgb, size});
  for (int y = 0; y < size.height; ++y) {
    for (int x = 0; x < size.width; ++x) {
      const auto point = surface.at(cell_position(x, size.width), cell_position(y, size.height));
      Rgb sum = point ? Rgb{} : vehicle_grey;
      float count = 0;
      for (std::size_t camera = 0; point && camera < cameras.size(); ++camera) {
        if (const auto found = pictures[camera] ? cameras[camera].find(*point) : std::nullopt) {
          sum += light_between_pixels(*pictures[camera], *found);
          ++count;
        }
      }
      set_light(view, x, y, sum / std::max(count, 1.F));
    }
  }
  return view;
}

}  // namespace chorus
