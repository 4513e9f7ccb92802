#include "hw/internal/coverage.hpp"

#include "core/internal/base/grid.hpp"
#include "hw/internal/canvas.hpp"
#include "hw/src/overlay/vehicle_top.hpp"
#include "hw/src/view/view_layout.hpp"

namespace chorus {
namespace {

/// The longer side of a frame in patches.png.
constexpr int drawn_frame_side = 480;

/// Light where the frame shows the scene and dark where it is masked, within a border of the camera's colour.
Image draw_mask(const FieldOfView& field_of_view, Rgb border_colour) {
  constexpr int border = 4;
  constexpr Rgb open_colour = Rgb::all(0.8F);
  constexpr Rgb masked_colour = Rgb::all(0.05F);
  const int longer = std::max(field_of_view.frame.width, field_of_view.frame.height);
  const Size size{std::max(2 * border, field_of_view.frame.width * drawn_frame_side / longer),
                  std::max(2 * border, field_of_view.frame.height * drawn_frame_side / longer)};
  Image frame({PixelLayout::rgb, size});
  for (int y = 0; y < size.height; ++y) {
    for (int x = 0; x < size.width; ++x) {
      const bool on_border = std::min({x, y, size.width - 1 - x, size.height - 1 - y}) < border;
      const bool open = field_of_view.unmasked({cell_position(x, size.width), cell_position(y, size.height)});
      const Rgb inner_colour = open ? open_colour : masked_colour;
      set_light(frame, x, y, on_border ? border_colour : inner_colour);
    }
  }
  return frame;
}

void draw_footprints(const Overlap& overlap, std::size_t side, Image& frame) {
  const Size size = frame.size();
  for (const Patch& patch : overlap.patches) {
    for (const FramePoint point : patch[side]) {
      set_light(frame, static_cast<int>(point.u * static_cast<float>(size.width - 1)),
                static_cast<int>(point.v * static_cast<float>(size.height - 1)),
                camera_colour(overlap.cameras[1 - side]));
    }
  }
}

Image draw_frame(const RigDescription& rig, std::size_t camera) {
  Image frame = draw_mask(rig.fields_of_view[camera], camera_colour(camera));
  for (const Overlap& overlap : *rig.overlaps) {
    for (std::size_t side = 0; side < 2; ++side) {
      if (overlap.cameras[side] == camera) {
        draw_footprints(overlap, side, frame);
      }
    }
  }
  return frame;
}

}  // namespace

Image draw_coverage(const Surface& surface, std::span<const FieldOfView> fields_of_view) {
  constexpr std::size_t stripe_width = 7;
  // Where only one camera sees, its colour is paler, so that the overlaps stand out.
  constexpr float share_of_white = 0.55F;
  const Size size = view_size(surface);
  Image drawing({PixelLayout::rgb, size});
  const Overlay car = draw_vehicle_top(surface, size);
  std::vector<std::size_t> cameras;
  for (int y = 0; y < size.height; ++y) {
    for (int x = 0; x < size.width; ++x) {
      const auto point = surface.at(cell_position(x, size.width), cell_position(y, size.height));
      cameras.clear();
      for (std::size_t camera = 0; point && camera < fields_of_view.size(); ++camera) {
        if (fields_of_view[camera].find(*point)) {
          cameras.push_back(camera);
        }
      }
      if (!cameras.empty()) {
        const Rgb colour = camera_colour(cameras[static_cast<std::size_t>(x + y) / stripe_width % cameras.size()]);
        set_light(drawing, x, y, cameras.size() > 1 ? colour : mix(colour, Rgb::all(1), share_of_white));
      } else if (car.box().holds(x, y)) {
        std::ranges::copy(std::array{car.at(x, y).r, car.at(x, y).g, car.at(x, y).b}, drawing.row(y) + 3 * x);
      }
    }
  }
  return drawing;
}

Image draw_patches(const RigDescription& rig) {
  Pictures frames;
  for (std::size_t camera = 0; camera < rig.cameras.size(); ++camera) {
    frames.push_back(std::make_shared<const Image>(draw_frame(rig, camera)));
  }
  return tiled(frames, static_cast<int>(std::ceil(std::sqrt(frames.size()))), {drawn_frame_side, drawn_frame_side});
}

}  // namespace chorus
