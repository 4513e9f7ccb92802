#include "hw/src/align/surface_grid.hpp"

namespace chorus {

SurfaceGrid::SurfaceGrid(const Surface& surface, int level) : surface_(surface) {
  constexpr double cells_on_the_ground = 640;
  constexpr double cells_around_the_sphere = 1920;
  const double width = is_ground() ? surface.y.high - surface.y.low : radians(360);
  const double height =
      is_ground() ? surface.x.high - surface.x.low : radians(surface.elevation_deg.high - surface.elevation_deg.low);
  const double side = std::max(width, height) / (is_ground() ? cells_on_the_ground : cells_around_the_sphere);
  const auto cells = [&](double extent) { return std::max(2, static_cast<int>(std::lround(extent / side)) >> level); };
  size_ = {cells(width), cells(height)};
  cell_ = {width / size_.width, height / size_.height};
}

std::optional<ScenePoint> SurfaceGrid::at(Pixel cell) const {
  return surface_.at((cell.x + 0.5) / size_.width, (cell.y + 0.5) / size_.height);
}

std::optional<Pixel> SurfaceGrid::cell_of(Vector3 origin, Vector3 direction) const {
  if (!is_ground()) {
    const double azimuth = std::atan2(direction.y, direction.x);
    const double elevation = std::asin(direction.z / length(direction));
    return Pixel{(radians(180) - azimuth) / cell_.x - 0.5,
                 (radians(surface_.elevation_deg.high) - elevation) / cell_.y - 0.5};
  }
  if (origin.z * direction.z >= 0) {
    return std::nullopt;
  }
  const Vector3 point = origin - direction * (origin.z / direction.z);
  return Pixel{(surface_.y.high - point.y) / cell_.x - 0.5, (surface_.x.high - point.x) / cell_.y - 0.5};
}

// A move displaces the ray's end by turn × ray + shift. `gradient` takes that to cells along the direction.
Move SurfaceGrid::slide(Vector3 camera, const ScenePoint& point, Pixel along) const {
  const double across = -along.x / cell_.x;
  const double down = -along.y / cell_.y;
  if (is_ground()) {
    const Vector3 ray = point.at - camera;
    const Vector3 gradient{down, across, -(down * ray.x + across * ray.y) / ray.z};
    return move_of(cross(ray, gradient), gradient);
  }
  const Vector3 ray = point.at;
  const double flat_squared = ray.x * ray.x + ray.y * ray.y;
  const Vector3 gradient{-across * ray.y / flat_squared, across * ray.x / flat_squared, down / std::sqrt(flat_squared)};
  return move_of(cross(ray, gradient), {});
}

}  // namespace chorus
