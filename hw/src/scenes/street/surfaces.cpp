#include "hw/src/scenes/street/surfaces.hpp"

#include "core/internal/colour/colour.hpp"

namespace chorus::street {
namespace {

constexpr Rgb glass{0.012F, 0.016F, 0.02F};
constexpr Rgb rubber = Rgb::all(0.018F);

// In the car's own axes.
Vector3 on_car(const Solid& part, Vector3 v) { return {dot(v, part.forward), cross(part.forward, v).z, v.z}; }

Surface body(const Solid& part, Vector3 at, double pixel) {
  const double end = std::abs(at.x);
  const double aside = std::abs(at.y);
  const float lamp = inside(1.88 - end, pixel) * band(aside - 0.6, 0.4, pixel) * band(at.z - 0.69, 0.13, pixel);
  const float face = inside(2.05 - end, pixel);
  const float grille = face * band(at.y, 1.2, pixel) * band(at.z - 0.33, 0.14, pixel);
  const float plate = face * band(at.y, 0.5, pixel) * band(at.z - 0.5, 0.11, pixel);
  const float arch = inside(std::sqrt((end - 1.31) * (end - 1.31) + (at.z - 0.33) * (at.z - 0.33)) - 0.4, pixel);
  const float doors = band(wrapped(at.x + 0.2, 1.05), 0.015, pixel) * inside(end - 1, pixel);
  Rgb albedo = mix(part.colour, rubber, std::max({grille, arch, doors, inside(at.z - 0.26, pixel)}));
  albedo = mix(albedo, at.x > 0 ? Rgb{0.7F, 0.72F, 0.75F} : Rgb{0.5F, 0.01F, 0.01F}, lamp);
  return {mix(albedo, Rgb::all(0.7F), plate), 1 - arch};
}

Surface cabin(const Solid& part, Vector3 at, Vector3 normal, double pixel) {
  const double height = at.z - 0.98;
  const double from_edge =
      std::abs(normal.y) > 0.5
          ? std::min({0.9 - 1.67 * height - at.x, at.x + 1.65 - 1.25 * height, std::abs(at.x + 0.25) - 0.05})
          : 0.73 - 0.4 * height - std::abs(at.y);
  return {mix(part.colour, glass, inside(-from_edge, pixel) * band(at.z - 1.21, 0.4, pixel)), 1};
}

Surface wheel(Vector3 from_hub, double pixel) {
  const double radius = std::sqrt(from_hub.x * from_hub.x + from_hub.z * from_hub.z);
  const double between_spokes = std::abs(wrapped(std::atan2(from_hub.z, from_hub.x), radians(72))) * radius;
  const float metal =
      std::max(band(radius - 0.21, 0.035, pixel), inside(std::max(between_spokes - 0.03, radius - 0.2), pixel));
  return {mix(rubber, Rgb::all(0.5F), metal)};
}

}  // namespace

Surface surface_of(const Textures& textures, const Hit& hit, Vector3 at, double pixel) {
  const Solid& solid = *hit.solid;
  const double along = at.x + at.y;
  const double up = at.z + (std::abs(hit.normal.z) > 0.9 ? at.y : 0);
  const auto weathered = [&] { return solid.colour * (1 + 0.1F * textures.clouds(along * 14, up * 9)); };
  switch (solid.material) {
    case Material::plain:
    case Material::lamp:
      break;
    case Material::wall:
      return {mix(mix(weathered(), {0.05F, 0.2F, 0.4F}, band(at.z - 1.1, 0.35, pixel)), Rgb::all(0.16F),
                  inside(at.z - 0.3, pixel))};
    case Material::pillar: {
      const Rgb stripes = mix(rubber, {0.7F, 0.48F, 0.03F}, band(wrapped(along + at.z, 0.4), 0.2, pixel));
      return {mix(weathered(), stripes, inside(at.z - 1, pixel))};
    }
    case Material::facade: {
      const float window = band(wrapped(along, 2.4), 1.3, pixel) * band(wrapped(at.z - 1.8, 3), 1.4, pixel) *
                           (1 - band(wrapped(along, 2.4), 0.07, pixel)) * (hit.normal.z == 0 ? 1.F : 0.F);
      return {mix(weathered(), glass * 3, window), window};
    }
    case Material::leaves:
      return {solid.colour * (1 + 0.8F * textures.speckle(along, at.z, 0.13, pixel))};
    case Material::body:
      return body(solid, on_car(solid, at - solid.anchor), pixel);
    case Material::cabin:
      return cabin(solid, on_car(solid, at - solid.anchor), on_car(solid, hit.normal), pixel);
    case Material::wheel:
      return wheel(on_car(solid, at - solid.centre()), pixel);
  }
  return {weathered()};
}

}  // namespace chorus::street
