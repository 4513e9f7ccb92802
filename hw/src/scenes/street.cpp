#include "hw/src/scenes/street.hpp"

#include <algorithm>

#include "core/internal/colour/colour.hpp"
#include "hw/src/scenes/illuminant.hpp"
#include "hw/src/scenes/street/light_map.hpp"
#include "hw/src/scenes/street/surfaces.hpp"

namespace chorus {
namespace street {
namespace {

constexpr double horizon = 400;

class World {
 public:
  void trace(Vector3 origin, const RayBundle& rays, double vehicle, std::span<Rgb> light) const {
    Vector3 low = rays.directions.front();
    Vector3 high = low;
    for (const Vector3 direction : rays.directions) {
      low = least(low, direction);
      high = most(high, direction);
    }
    std::vector<const Solid*> nearby;
    for (const Solid& solid : solids_) {
      if (solid.may_meet(origin, low, high, ground_distance(origin, high))) {
        nearby.push_back(&solid);
      }
    }
    std::ranges::transform(rays.directions, light.begin(), [&](Vector3 direction) {
      Hit hit{ground_distance(origin, direction)};
      if (!nearby.empty()) {
        const Ray ray(origin, direction);
        for (const Solid* solid : nearby) {
          solid->intersect(ray, textures_, hit);
        }
      }
      const Vector3 at = origin + direction * hit.distance;
      const double pixel = hit.distance * rays.spread;
      if (hit.solid != nullptr) {
        return shade_solid(hit, at, direction, pixel);
      }
      return hit.distance < horizon ? shade_ground(at, pixel / std::sqrt(-direction.z), vehicle) : sky(direction);
    });
  }

 private:
  static double ground_distance(Vector3 origin, Vector3 direction) {
    return direction.z < 0 && origin.z > 0 ? std::min(horizon, origin.z / -direction.z) : horizon;
  }

  [[nodiscard]] Rgb sky(Vector3 direction) const {
    const double up = std::max(direction.z, 0.0) + 0.12;
    const auto haze = static_cast<float>(0.12 / up);
    const float cloud =
        std::clamp(1.6F * textures_.clouds(direction.x / up * 30, direction.y / up * 30) - 0.2F, 0.F, 1.F);
    const auto off_sun = static_cast<float>(std::max(1 - dot(direction, to_sun), 0.0));
    return mix(mix({170, 350, 760}, {620, 720, 860}, haze), {1050, 1030, 1010}, cloud * (1 - haze)) +
           sun_ * (0.004F / (off_sun + 0.0005F));
  }

  [[nodiscard]] Rgb shade_ground(Vector3 at, double pixel, double vehicle) const {
    // The vehicle is not drawn, since its cameras would hardly see it, but it casts a shadow.
    const auto from_vehicle = [&](Vector3 point, double half_length) {
      return length(most({std::abs(point.x - vehicle) - half_length + 0.5, std::abs(point.y) - 0.4, 0}, {})) - 0.5;
    };
    LightMap::Light light = light_.at(at.x, at.y);
    if (std::abs(at.x - vehicle) < 4.5 && std::abs(at.y) < 3) {
      const double gap = from_vehicle(at, 2.25);
      const double to_shadow =
          std::min({gap, from_vehicle(at + to_sun * 1.2, 2.2), from_vehicle(at + to_sun * 2, 1.3)});
      light.sun *= inside(-to_shadow, 0.08);
      light.open *= 1 - 0.6F * inside(gap - 0.2, 0.9) * inside(gap - 0.2, 0.9);
    }
    return ground_albedo(textures_, at.x, at.y, pixel) *
           (light.diffuse * light.open + sun_ * (light.sun * static_cast<float>(to_sun.z)));
  }

  [[nodiscard]] Rgb shade_solid(const Hit& hit, Vector3 at, Vector3 direction, double pixel) const {
    if (hit.solid->material == Material::lamp) {
      return hit.solid->colour * 900;
    }
    const Surface surface = surface_of(textures_, hit, at, pixel);
    const Vector3 beside = at + hit.normal * 0.3;
    const bool covered = indoors({beside.x, beside.y, at.z});
    const Rgb diffuse = light_.at(covered ? beside.x : std::min(beside.x, entrance - 4), beside.y).diffuse;
    const auto facing = static_cast<float>(0.62 + 0.38 * hit.normal.z + 0.08 * hit.normal.x);
    const Rgb lit = diffuse * facing + sun_ * static_cast<float>(covered ? 0 : std::max(0.0, dot(hit.normal, to_sun)));
    if (surface.gloss == 0) {
      return surface.albedo * lit;
    }
    // Panels are flat, so bend their normals a little for the reflections.
    const Vector3 bent = hit.normal + (at - hit.solid->centre()) * (hit.solid->cuts.empty() ? 0 : 0.14);
    const Vector3 normal = bent * (1 / length(bent));
    const double grazing = 1 + dot(normal, direction);
    const Vector3 mirrored = direction - normal * (2 * dot(normal, direction));
    const Rgb above =
        covered ? diffuse * (0.6F + 2 * band(wrapped(mirrored.x + at.x / 8, 0.6), 0.08, 0.06)) : sky(mirrored);
    const Rgb reflected = mix(above, diffuse * 0.2F, inside(mirrored.z - 0.05, 0.15));
    return surface.albedo * lit +
           reflected * (surface.gloss * static_cast<float>(0.05 + 0.5 * grazing * grazing * grazing));
  }

  Rgb sun_ = thermal_colour({5000}) * 2600;
  Textures textures_;
  std::vector<Solid> solids_ = solids();
  LightMap light_{solids_, textures_};
};

}  // namespace
}  // namespace street

double Street::progress(Seconds time) const {
  constexpr double from = 7;
  constexpr double to = 27.9;
  const double share = std::clamp((drive_.start + (drive_.moving ? time.count() : 0)) / drive_seconds, 0.0, 1.0);
  return std::lerp(from, to, std::sin(radians(90 * share)));
}

void Street::trace(const RayBundle& rays, double progress, std::span<Rgb> light) const {
  static const street::World world;
  world.trace(rays.origin + Vector3{progress, 0, 0}, rays, progress, light);
  for (Rgb& colour : light) {
    colour = colour * scale_;
  }
}

}  // namespace chorus
