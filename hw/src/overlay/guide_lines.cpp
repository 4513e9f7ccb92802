#include "hw/src/overlay/guide_lines.hpp"

namespace chorus {
namespace {

Rgba guide_colour(std::size_t stretch, std::size_t stretches) {
  constexpr Rgba red{235, 45, 35, 255};
  constexpr Rgba yellow{250, 205, 30, 255};
  constexpr Rgba green{60, 205, 80, 255};
  return stretch == 0 ? red : stretch + 1 < stretches ? yellow : green;
}

/// A line of one width in the view, with square ends. Empty if it lies behind the eye.
std::vector<ScreenPoint> stroke(const VirtualCamera& camera, Vector3 from, Vector3 to, float width) {
  const std::vector<ScreenPoint> ends = camera.project(std::array{from, to});
  if (ends.size() < 2) {
    return {};
  }
  const auto [a, b] = std::ranges::minmax(ends, {}, [](ScreenPoint end) { return std::pair(end.x, end.y); });
  const float scale = width / 2 / std::max(std::hypot(b.x - a.x, b.y - a.y), 1e-6F);
  const float dx = (b.x - a.x) * scale;
  const float dy = (b.y - a.y) * scale;
  return {{a.x - dx - dy, a.y - dy + dx},
          {b.x + dx - dy, b.y + dy + dx},
          {b.x + dx + dy, b.y + dy - dx},
          {a.x - dx + dy, a.y - dy - dx}};
}

}  // namespace

Overlay draw_guide_lines(const ViewSpec& view, Vector3 heading, const VirtualCamera& camera) {
  // Where only the cameras tell the vehicle's size, it is at least a small car's.
  const double least_side = view.has_vehicle ? 0 : 1.6;
  const bool lengthwise = std::abs(heading.x) >= std::abs(heading.y);
  const Vector3 outwards =
      lengthwise ? Vector3{std::copysign(1.0, heading.x), 0, 0} : Vector3{0, std::copysign(1.0, heading.y), 0};
  const Vector3 edge = view.body.centre() + outwards * ((lengthwise ? view.body.length() : view.body.width()) / 2);
  const Vector3 aside =
      cross(outwards, {0, 0, std::max(lengthwise ? view.body.width() : view.body.length(), least_side) / 2});
  const float width = std::max(1.5F, static_cast<float>(camera.size().height) / 160);

  std::vector<FilledPolygon> lines;
  for (std::size_t stretch = view.guides.size(); stretch-- > 0;) {
    const Vector3 near = edge + outwards * (stretch > 0 ? view.guides[stretch - 1] : 0);
    const Vector3 far = edge + outwards * view.guides[stretch];
    for (const auto& [from, to] :
         {std::pair{near + aside, far + aside}, {near - aside, far - aside}, {far - aside, far + aside}}) {
      lines.push_back({stroke(camera, from, to, width), guide_colour(stretch, view.guides.size())});
    }
  }
  return paint_polygons(lines, camera.size());
}

}  // namespace chorus
