#include "apps/src/view/coverage.hpp"

#include "apps/src/view/stitched_view.hpp"
#include "apps/src/view/vehicle.hpp"
#include "core/internal/base/grid.hpp"

namespace chorus {
namespace {

Image draw_frame(const RigSpec& rig, std::size_t camera) {
  constexpr int longer_side = 480;
  constexpr int border = 4;
  const FieldOfView& field_of_view = rig.fields_of_view[camera];
  const int longer = std::max(field_of_view.frame.width, field_of_view.frame.height);
  const Size size{std::max(8, field_of_view.frame.width * longer_side / longer),
                  std::max(8, field_of_view.frame.height * longer_side / longer)};
  Image frame({PixelLayout::rgb, size});
  for (int y = 0; y < size.height; ++y) {
    for (int x = 0; x < size.width; ++x) {
      const bool rim = std::min({x, y, size.width - 1 - x, size.height - 1 - y}) < border;
      const bool open = field_of_view.unmasked({cell_position(x, size.width), cell_position(y, size.height)});
      set_light(frame, x, y, rim ? camera_colour(camera) : Rgb::all(open ? 0.8F : 0.05F));
    }
  }
  for (const Overlap& overlap : *rig.overlaps) {
    const std::size_t side = overlap.cameras[0] == camera ? 0 : 1;
    for (const Patch& patch : overlap.cameras[side] == camera ? std::span(overlap.patches) : std::span<const Patch>()) {
      for (const FramePoint point : patch[side]) {
        set_light(frame, static_cast<int>(point.u * static_cast<float>(size.width - 1)),
                  static_cast<int>(point.v * static_cast<float>(size.height - 1)),
                  camera_colour(overlap.cameras[1 - side]));
      }
    }
  }
  return frame;
}

}  // namespace

Image draw_coverage(const Surface& surface, std::span<const FieldOfView> fields_of_view) {
  constexpr std::size_t stripe = 7;
  const Size size = view_size(surface);
  Image drawing({PixelLayout::rgb, size});
  draw_vehicle(surface, drawing);
  std::vector<std::size_t> seers;
  for (int y = 0; y < size.height; ++y) {
    for (int x = 0; x < size.width; ++x) {
      const auto point = surface.at(cell_position(x, size.width), cell_position(y, size.height));
      seers.clear();
      for (std::size_t camera = 0; point && camera < fields_of_view.size(); ++camera) {
        if (fields_of_view[camera].find(*point)) {
          seers.push_back(camera);
        }
      }
      if (!seers.empty()) {
        const Rgb colour = camera_colour(seers[static_cast<std::size_t>(x + y) / stripe % seers.size()]);
        set_light(drawing, x, y, seers.size() > 1 ? colour : mix(colour, Rgb::all(1), 0.55F));
      }
    }
  }
  return drawing;
}

Image draw_patches(const RigSpec& rig) {
  Pictures frames;
  for (std::size_t camera = 0; camera < rig.cameras.size(); ++camera) {
    frames.push_back(std::make_shared<const Image>(draw_frame(rig, camera)));
  }
  return tiled(frames, static_cast<int>(std::ceil(std::sqrt(frames.size()))), {480, 480});
}

}  // namespace chorus
