#include "hw/src/view/view_layout.hpp"

#include "core/internal/settings/view_spec.hpp"

namespace chorus {
namespace {

constexpr auto least_view_side = static_cast<int>(view_side.low);
constexpr auto most_view_side = static_cast<int>(view_side.high);

/// `sighting_at` takes a camera, and a place in pixels of the view.
template <typename SightingAt>
ViewMesh flat_mesh(Size view, std::size_t cameras, const SightingAt& sighting_at) {
  const Size cells = cells_of(view);
  ViewMesh mesh{{cells.width + 1, cells.height + 1}, std::vector<std::vector<Sighting>>(cameras)};
  for (std::size_t camera = 0; camera < cameras; ++camera) {
    mesh.cameras[camera].reserve(mesh.nodes.area());
    for (int y = 0; y < mesh.nodes.height; ++y) {
      for (int x = 0; x < mesh.nodes.width; ++x) {
        mesh.cameras[camera].push_back(sighting_at(camera, x * cell_side, y * cell_side));
      }
    }
  }
  return mesh;
}

Range scaled_about_middle(Range range, double factor) {
  const double middle = (range.low + range.high) / 2;
  return {middle + (range.low - middle) * factor, middle + (range.high - middle) * factor};
}

Size tile_grid(std::size_t pictures) {
  const int columns = static_cast<int>(std::ceil(std::sqrt(pictures)));
  return {columns, (static_cast<int>(pictures) + columns - 1) / columns};
}

/// Even, as encoders need it.
Size tile_size(Size picture, double scale) {
  const auto scaled = [&](int side) { return std::max(2, static_cast<int>(std::lround(side * scale)) & ~1); };
  return {scaled(picture.width), scaled(picture.height)};
}

}  // namespace

Size view_size(const Surface& surface) {
  // About 900×900: sharp on a screen, and quick enough for every set.
  constexpr double pixels = 800'000;
  const Size size = surface.grid(pixels);
  const auto even = [](int side) { return std::clamp(side & ~1, least_view_side, most_view_side); };
  return {even(size.width), even(size.height)};
}

Surface fitted_to(Surface surface, Size view) {
  const double too_wide = surface.aspect() * view.height / view.width;
  if (surface.type == Surface::Type::sphere) {
    // The azimuth cannot grow, so a view that is wider than the band is stretched.
    const Range band = scaled_about_middle(surface.elevation_deg, std::max(too_wide, 1.0));
    surface.elevation_deg = {std::max(band.low, -90.0), std::min(band.high, 90.0)};
  } else if (too_wide > 1) {
    surface.x = scaled_about_middle(surface.x, too_wide);
  } else {
    surface.y = scaled_about_middle(surface.y, 1 / too_wide);
  }
  return surface;
}

ViewMesh surface_mesh(Surface surface, Size view, std::span<const CameraSight> cameras) {
  // Cells at the vehicle's edge have corners under it.
  surface.vehicle_x = surface.vehicle_y = {0, 0};
  return flat_mesh(view, cameras.size(), [&](std::size_t camera, double x, double y) {
    return cameras[camera].find(surface.at(x / view.width, y / view.height).value_or(ScenePoint{}));
  });
}

ViewMesh straightened_mesh(const VirtualCamera& through, const CameraSight& sight, std::size_t camera,
                           std::size_t count) {
  return flat_mesh(through.size(), count, [&](std::size_t index, double x, double y) {
    return index == camera ? sight.find({through.ray_through(x, y), true}) : Sighting{};
  });
}

Size tiled_size(std::span<const Size> pictures, Size most) {
  const Size grid = tile_grid(pictures.size());
  Size cell{least_view_side, least_view_side};
  for (const Size picture : pictures) {
    const Size tile = tile_size(picture, std::min({1.0, 1.0 * most.width / grid.width / picture.width,
                                                   1.0 * most.height / grid.width / picture.height}));
    cell = {std::max(cell.width, tile.width), std::max(cell.height, tile.height)};
  }
  return {grid.width * cell.width, grid.height * cell.height};
}

ViewMesh tiled_mesh(std::span<const Size> pictures, Size view, bool enlarging) {
  const Size grid = tile_grid(pictures.size());
  const Size cell{view.width / grid.width, view.height / grid.height};
  std::vector<PixelBox> tiles;
  for (const Size picture : pictures) {
    // A side that rounding has made a pixel or two short must not shrink the other.
    const double fit = std::min((cell.width + 1.5) / picture.width, (cell.height + 1.5) / picture.height);
    const Size fitted = tile_size(picture, enlarging ? fit : std::min(fit, 1.0));
    const Size tile{std::clamp(cell.width, 1, fitted.width), std::clamp(cell.height, 1, fitted.height)};
    const int index = static_cast<int>(tiles.size());
    const int left = index % grid.width * cell.width + (cell.width - tile.width) / 2;
    const int top = index / grid.width * cell.height + (cell.height - tile.height) / 2;
    tiles.push_back({left, top, left + tile.width, top + tile.height});
  }
  ViewMesh mesh = flat_mesh(view, pictures.size(), [&](std::size_t camera, int x, int y) {
    const PixelBox& tile = tiles[camera];
    const auto share = [](int pixels, int side) { return static_cast<float>(pixels) / static_cast<float>(side); };
    return Sighting{{share(x - tile.left, tile.size().width), share(y - tile.top, tile.size().height)}, -unseen_margin};
  });
  mesh.tiles = std::move(tiles);
  return mesh;
}

}  // namespace chorus
