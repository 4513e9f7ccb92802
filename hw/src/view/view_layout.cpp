#include "hw/src/view/view_layout.hpp"

#include <limits>

#include "core/internal/base/grid.hpp"

namespace chorus {
namespace {

/// A camera that sees a point of the surface.
struct Sighting {
  double margin_deg = std::numeric_limits<double>::lowest();  ///< How far the point is inside the field of view.
  int camera = -1;
  FramePoint point;
};

// Beyond its field of view a lens is too poorly known for matching, but still better than a hole.
std::vector<FieldOfView> widened(std::vector<FieldOfView> fields_of_view) {
  constexpr double extra_deg = 40;
  for (FieldOfView& field_of_view : fields_of_view) {
    if (field_of_view.optics) {
      field_of_view.optics->lens.fov_deg += extra_deg;
    }
  }
  return fields_of_view;
}

// The frame's edge counts like that of the field of view, so that feathering has ended before the picture does.
double margin_deg(const Optics& optics, const ScenePoint& point, FramePoint in_frame) {
  // At this rate, the outer 3.5 % of a frame are as wide as the feathering.
  constexpr double degrees_per_frame = 400;
  const Vector3 ray = optics.pose.ray_to(point);
  const double off_axis_deg = std::acos(ray.z / length(ray)) / radians(1);
  const double from_frame_edge = std::min({in_frame.u, 1 - in_frame.u, in_frame.v, 1 - in_frame.v});
  return std::min(optics.lens.fov_deg / 2 - off_axis_deg, degrees_per_frame * from_frame_edge);
}

std::array<Sighting, 2> best_two_sightings(std::span<const FieldOfView> fields_of_view, const ScenePoint& point) {
  std::array<Sighting, 2> best;
  for (std::size_t camera = 0; camera < fields_of_view.size(); ++camera) {
    const auto& optics = fields_of_view[camera].optics;
    if (const auto found = fields_of_view[camera].find(point); found && optics) {
      const double margin = margin_deg(*optics, point, *found);
      if (margin > best[1].margin_deg) {
        best[1] = {margin, static_cast<int>(camera), *found};
        std::ranges::sort(best, std::greater{}, &Sighting::margin_deg);
      }
    }
  }
  return best;
}

/// The second camera's share: a half where both margins are equal, and none once they differ by the feathering.
float feathered_share(const Sighting& first, const Sighting& second) {
  // Wide enough to hide a step, and narrow enough that parallax leaves little ghost.
  constexpr double feather_deg = 14;
  if (second.camera < 0) {
    return 0;
  }
  return static_cast<float>(std::max(0.0, 1 - (first.margin_deg - second.margin_deg) / feather_deg) / 2);
}

/// Even, as encoders need it.
Size tile_size(Size picture, Size most, int columns) {
  const double scale =
      std::min({1.0, 1.0 * most.width / columns / picture.width, 1.0 * most.height / columns / picture.height});
  const auto scaled = [&](int side) { return std::max(2, static_cast<int>(std::lround(side * scale)) & ~1); };
  return {scaled(picture.width), scaled(picture.height)};
}

constexpr int least_view_side = 8;
constexpr int most_view_side = 8192;

}  // namespace

Size view_size(const Surface& surface) {
  // About 900×900: sharp on a screen, and quick enough for every set.
  constexpr double pixels = 800'000;
  const Size size = surface.grid(pixels);
  const auto even = [](int side) { return std::clamp(side & ~1, least_view_side, most_view_side); };
  return {even(size.width), even(size.height)};
}

Remap surface_layout(const RigDescription& rig, const Surface& surface) {
  const Size size = view_size(surface);
  const std::vector<FieldOfView> fields_of_view = widened(rig.fields_of_view);
  const auto texel_at = [&](int x, int y) {
    const auto point = surface.at(cell_position(x, size.width), cell_position(y, size.height));
    if (!point) {
      return Remap::Texel{};
    }
    const auto [first, second] = best_two_sightings(fields_of_view, *point);
    return Remap::Texel{
        {first.camera, second.camera}, {first.point, second.point}, rig.feathered ? feathered_share(first, second) : 0};
  };
  return {size, picture_sizes(rig), texel_at};
}

Remap tiled_layout(std::span<const Size> pictures, Size most) {
  const int count = static_cast<int>(pictures.size());
  const int columns = static_cast<int>(std::ceil(std::sqrt(count)));
  const int rows = (count + columns - 1) / columns;
  std::vector<Size> tiles;
  Size cell{least_view_side, least_view_side};
  for (const Size picture : pictures) {
    const Size tile = tiles.emplace_back(tile_size(picture, most, columns));
    cell = {std::max(cell.width, tile.width), std::max(cell.height, tile.height)};
  }
  const auto texel_at = [&](int x, int y) {
    const int index = y / cell.height * columns + x / cell.width;
    const Size tile = index < count ? tiles[index] : Size{};
    // Each tile lies in the middle of its cell.
    const int tile_x = x % cell.width - (cell.width - tile.width) / 2;
    const int tile_y = y % cell.height - (cell.height - tile.height) / 2;
    if (tile_x < 0 || tile_y < 0 || tile_x >= tile.width || tile_y >= tile.height) {
      return Remap::Texel{};
    }
    return Remap::Texel{{index, -1}, {{{cell_position(tile_x, tile.width), cell_position(tile_y, tile.height)}}}};
  };
  return {{columns * cell.width, rows * cell.height}, pictures, texel_at};
}

std::vector<Size> picture_sizes(const RigDescription& rig) {
  std::vector<Size> sizes;
  for (const RigCamera& camera : rig.cameras) {
    sizes.push_back(camera.picture.size);
  }
  return sizes;
}

}  // namespace chorus
