#include "apps/src/view/stitched_view.hpp"

#include "apps/src/view/vehicle.hpp"
#include "core/internal/base/grid.hpp"

namespace chorus {
namespace {

struct Candidate {
  double margin_deg = -1000;  ///< How far inside its field of view the camera has the point.
  int camera = -1;
  FramePoint point;
};

// Beyond its field of view a lens is too poorly known for matching, but still better than a hole.
std::vector<FieldOfView> widened(std::vector<FieldOfView> fields_of_view) {
  constexpr double more_deg = 40;
  for (FieldOfView& field_of_view : fields_of_view) {
    if (field_of_view.optics) {
      field_of_view.optics->lens.fov_deg += more_deg;
    }
  }
  return fields_of_view;
}

std::array<Candidate, 2> best_two(std::span<const FieldOfView> fields_of_view, const ScenePoint& point) {
  std::array<Candidate, 2> best;
  for (std::size_t camera = 0; camera < fields_of_view.size(); ++camera) {
    const auto& optics = fields_of_view[camera].optics;
    if (const auto found = fields_of_view[camera].find(point); found && optics) {
      const Vector3 ray = optics->pose.ray_to(point);
      const double from_edge = std::min({found->u, 1 - found->u, found->v, 1 - found->v});
      // The frame's edge counts like that of the field of view, so that feathering has ended by then.
      const double margin =
          std::min(optics->lens.fov_deg / 2 - std::acos(ray.z / length(ray)) / radians(1), 400 * from_edge);
      if (margin > best[1].margin_deg) {
        best[1] = {margin, static_cast<int>(camera), *found};
        std::ranges::sort(best, std::greater{}, &Candidate::margin_deg);
      }
    }
  }
  return best;
}

std::vector<Size> picture_sizes(const RigSpec& rig) {
  std::vector<Size> sizes;
  for (const RigCamera& camera : rig.cameras) {
    sizes.push_back(camera.picture.size);
  }
  return sizes;
}

std::pair<Size, Remap> on_surface(const RigSpec& rig, const Surface& surface) {
  const Size size = view_size(surface);
  const std::vector<FieldOfView> fields_of_view = widened(rig.fields_of_view);
  return {size, Remap(size, picture_sizes(rig), [&](int x, int y) {
            constexpr double feather_deg = 14;
            const auto point = surface.at(cell_position(x, size.width), cell_position(y, size.height));
            if (!point) {
              return Remap::Texel{};
            }
            const auto [first, second] = best_two(fields_of_view, *point);
            const double share = std::max(0.0, 1 - (first.margin_deg - second.margin_deg) / feather_deg) / 2;
            return Remap::Texel{{first.camera, second.camera},
                                {first.point, second.point},
                                rig.feathered ? static_cast<float>(share) : 0};
          })};
}

}  // namespace

Size view_size(const Surface& surface) {
  constexpr double pixels = 800'000;
  const Size size = surface.grid(pixels);
  const auto even = [](int side) { return std::clamp(side & ~1, 8, 8192); };
  return {even(size.width), even(size.height)};
}

std::pair<Size, Remap> tiling(std::span<const Size> pictures, Size most) {
  const int count = static_cast<int>(pictures.size());
  const int columns = static_cast<int>(std::ceil(std::sqrt(count)));
  std::vector<Size> tiles;
  Size cell{8, 8};
  for (const Size from : pictures) {
    const double scale =
        std::min({1.0, 1.0 * most.width / columns / from.width, 1.0 * most.height / columns / from.height});
    const auto scaled = [&](int side) { return std::max(2, static_cast<int>(std::lround(side * scale)) & ~1); };
    tiles.push_back({scaled(from.width), scaled(from.height)});
    cell = {std::max(cell.width, tiles.back().width), std::max(cell.height, tiles.back().height)};
  }
  const Size size{columns * cell.width, (count + columns - 1) / columns * cell.height};
  return {size, Remap(size, pictures, [&](int x, int y) {
            const int index = y / cell.height * columns + x / cell.width;
            const Size tile = index < count ? tiles[index] : Size{};
            x = x % cell.width - (cell.width - tile.width) / 2;
            y = y % cell.height - (cell.height - tile.height) / 2;
            const bool inside = x >= 0 && y >= 0 && x < tile.width && y < tile.height;
            return inside ? Remap::Texel{{index, -1}, {{{cell_position(x, tile.width), cell_position(y, tile.height)}}}}
                          : Remap::Texel{};
          })};
}

StitchedView::StitchedView(const Rig& rig)
    : StitchedView(rig.spec().surface ? on_surface(rig.spec(), *rig.spec().surface)
                                      : tiling(picture_sizes(rig.spec()), {1920, 1440})) {
  if (const auto& surface = rig.spec().surface) {
    draw_vehicle(*surface, background_);
  }
}

Image StitchedView::render(const Pictures& pictures) const {
  Image view = background_;
  remap_.apply(pictures, view);
  return view;
}

}  // namespace chorus
