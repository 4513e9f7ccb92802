#include "tests/support/views.hpp"

#include "chorus/core/error.hpp"
#include "chorus/hw/pictures.hpp"
#include "core/internal/settings/rig_description.hpp"
#include "hw/internal/canvas.hpp"
#include "tests/support/scenes.hpp"

namespace chorus::test {

World painted_ground(std::function<Rgb(double x, double y)> paint) {
  return [paint = std::move(paint)](Vector3 origin, Vector3 direction) {
    const Vector3 point = origin - direction * (origin.z / direction.z);
    return direction.z < 0 ? paint(point.x, point.y) : Rgb{};
  };
}

FrameSet set_of(const Pictures& pictures) {
  FrameSet set;
  for (const auto& picture : pictures) {
    set.cameras.push_back({.loss = picture ? std::nullopt : std::optional(Loss::no_frame), .picture = picture});
  }
  return set;
}

FrameSet set_of(const Rig& rig, const World& world) {
  Pictures pictures;
  for (const RigCamera& camera : rig.description()->cameras) {
    pictures.push_back(std::make_shared<const Image>(painted(camera.picture.size, [&](float u, float v) {
      const std::optional<Vector3> ray = camera.spec.lens->unproject({u, v});
      return ray ? world(camera.spec.pose->position, transform(camera.spec.pose->rotation, *ray)) : Rgb{};
    })));
  }
  return set_of(pictures);
}

FrameSet flat_set(const Rig& rig, const std::vector<Rgb>& colours) {
  Pictures pictures;
  for (const RigCamera& camera : rig.description()->cameras) {
    const Rgb colour = colours.at(pictures.size());
    pictures.push_back(
        std::make_shared<const Image>(painted(camera.picture.size, [&](float /*u*/, float /*v*/) { return colour; })));
  }
  return set_of(pictures);
}

Image view_of(const Rig& rig, const FrameSet& set, const std::string& name) {
  LiveView view(rig.description(), {.name = name});
  view.update(set);
  return to_rgb(*view.render());
}

Difference difference_between(const Image& a, const Image& b) {
  if (a.format() != b.format()) {
    throw Error("images of " + to_string(a.format()) + " and " + to_string(b.format()) + " cannot be compared");
  }
  Difference difference;
  for (int plane = 0; plane < a.format().plane_count(); ++plane) {
    for (int y = 0; y < a.format().plane_rows(plane); ++y) {
      for (std::size_t byte = 0; byte < a.format().plane_row_bytes(plane); ++byte) {
        const int steps = std::abs(a.plane_row(plane, y)[byte] - b.plane_row(plane, y)[byte]);
        difference = {difference.mean + steps, std::max(difference.worst, steps)};
      }
    }
  }
  difference.mean /= static_cast<double>(a.format().bytes());
  return difference;
}

bool is_striped(const Image& view, int x, int y) {
  constexpr int span = 24;
  int amber = 0;
  int grey = 0;
  for (int column = x; column < x + span; ++column) {
    const auto [r, g, b] = codes_at(view, column, y);
    amber += r > 150 && g > 95 && g < 130 && b < 30 ? 1 : 0;
    grey += std::abs(r - 36) < 6 && std::abs(g - 36) < 6 && std::abs(b - 36) < 6 ? 1 : 0;
  }
  return amber >= 4 && grey >= 4 && amber + grey >= span - 6;
}

}  // namespace chorus::test
