#include "hw/src/view/virtual_camera.hpp"

namespace chorus {

VirtualCamera::VirtualCamera(const Viewpoint& viewpoint, Size view, bool mirrored) : eye_(viewpoint.eye), size_(view) {
  const auto unit = [](Vector3 vector) { return vector * (1 / length(vector)); };
  const Vector3 forward = unit(viewpoint.target - viewpoint.eye);
  const Vector3 level = cross(forward, {0, 0, 1});
  const Vector3 right = length(level) > 1e-6 ? unit(level) : Vector3{0, -1, 0};
  const Vector3 down = cross(forward, right);
  const double focal_length = view.width / 2.0 / std::tan(radians(viewpoint.fov_deg / 2));
  const auto row = [](Vector3 vector) { return std::array{vector.x, vector.y, vector.z}; };
  to_view_ = {row(right * (mirrored ? -focal_length : focal_length) + forward * (view.width / 2.0)),
              row(down * focal_length + forward * (view.height / 2.0)), row(forward)};
  to_ray_ = inverted(to_view_);
}

std::vector<ScreenPoint> VirtualCamera::project(std::span<const Vector3> polygon) const {
  std::vector<ScreenPoint> corners;
  corners.reserve(polygon.size() + 1);
  const auto add = [&](Vector3 point) {
    corners.push_back({static_cast<float>(point.x / point.z), static_cast<float>(point.y / point.z)});
  };
  Vector3 from = transform(to_view_, polygon.back() - eye_);
  for (const Vector3 corner : polygon) {
    const Vector3 to = transform(to_view_, corner - eye_);
    if ((from.z < near_plane) != (to.z < near_plane)) {
      add(from + (to - from) * ((near_plane - from.z) / (to.z - from.z)));
    }
    if (to.z >= near_plane) {
      add(to);
    }
    from = to;
  }
  return corners;
}

}  // namespace chorus
