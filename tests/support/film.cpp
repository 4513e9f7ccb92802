#include "tests/support/film.hpp"

#include <algorithm>
#include <cmath>

#include "chorus/group/engine.hpp"
#include "core/internal/base/hash.hpp"
#include "core/internal/geometry/vector.hpp"

namespace chorus::test {
namespace {

Changes for_the_camera(Changes changes) {
  for (std::string& change : changes) {
    const bool own = !change.starts_with("scene.") && !change.starts_with("event") && !change.starts_with("isp.") &&
                     !change.starts_with("group.");
    change.insert(0, own ? "defaults." : "");
  }
  return changes;
}

}  // namespace

Rig one_camera(const Painter& scene, const Changes& changes) {
  Folder folder;
  Changes all{panorama(folder, scene), "scene.height=2", "scene.luminance=200",
              "defaults.pose={position=[0,0,2],ypr_deg=[0,0,0]}"};
  std::ranges::copy(for_the_camera(changes), std::back_inserter(all));
  return rig_of(plain_rig(1, {128, 96}), all);
}

Film film(const Rig& rig, int frames, const Changes& later) {
  Engine engine({rig});
  start_all(engine, frames);
  Film shots;
  std::string notices;
  while (const auto set = engine.next_set()) {
    for (const Notice& notice : set->notices) {
      notices += notice.text + "; ";
    }
    if (!shots.empty()) {
      shots.back().picture = nullptr;
      shots.back().statistics = nullptr;
    }
    const CameraFrame& frame = set->cameras.front();
    shots.push_back({frame, frame.picture ? mean_light(*frame.picture) : Rgb{}, notices});
    if (set->number == frames / 2 && !later.empty()) {
      engine.group().set(for_the_camera(later));
    }
  }
  return shots;
}

Film film(const Painter& scene, const Changes& changes, int frames, const Changes& later) {
  return film(one_camera(scene, changes), frames, later);
}

Rgb plain_grey(float /*u*/, float /*v*/) { return Rgb::all(1); }

Rgb grey_tiles(float u, float v) {
  const auto tile = static_cast<std::uint32_t>(u * 64) + 64 * static_cast<std::uint32_t>(v * 32);
  return Rgb::all(std::exp2(3 * static_cast<float>(unit_interval(scramble(tile + 1)))));
}

double swing(const Film& shots, std::size_t first) {
  const auto [low, high] =
      std::ranges::minmax_element(std::span(shots.data() + first, shots.size() - first), {}, &Shot::ev);
  return high->ev() - low->ev();
}

double angle_between(Rgb a, Rgb b) {
  const Vector3 x{a.r, a.g, a.b};
  const Vector3 y{b.r, b.g, b.b};
  return std::acos(std::min(1.0, dot(x, y) / length(x) / length(y))) / radians(1);
}

}  // namespace chorus::test
