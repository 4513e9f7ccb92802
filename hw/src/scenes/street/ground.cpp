#include "core/internal/colour/colour.hpp"
#include "hw/src/scenes/street/surfaces.hpp"

namespace chorus::street {
namespace {

constexpr Rgb white_paint{0.66F, 0.66F, 0.63F};
constexpr Rgb yellow_paint{0.68F, 0.46F, 0.04F};

/// A place on the ground, with the noise that every material there draws on.
struct Spot {
  double x;
  double y;
  double pixel;
  float stains;
  float grit;

  /// Paint wears through where the ground is rough.
  [[nodiscard]] Rgb painted(Rgb under, Rgb paint, float cover) const {
    return mix(under, paint, cover * std::clamp(0.9F + 0.2F * stains + 0.22F * grit, 0.F, 1.F));
  }

  /// An arrow that points along x, with its tip at `ahead` = 0.
  [[nodiscard]] float arrow(double ahead) const {
    const double head = std::max(std::abs(y) + 0.4 * ahead, -ahead - 1.1);
    const double shaft = std::max(std::abs(y) - 0.11, std::abs(ahead + 1.9) - 0.9);
    return inside(std::min(head, shaft), pixel);
  }

  [[nodiscard]] Rgb with_manhole(Rgb under, double at_x, double at_y) const {
    const double squared = (x - at_x) * (x - at_x) + (y - at_y) * (y - at_y);
    if (squared > 0.3) {
      return under;
    }
    const double radius = std::sqrt(squared);
    const float studs = band(wrapped(x + y, 0.11), 0.06, pixel) * band(wrapped(x - y, 0.11), 0.06, pixel);
    const Rgb iron = Rgb{0.075F, 0.06F, 0.05F} * (1 + 0.9F * studs - 0.7F * band(radius - 0.34, 0.03, pixel));
    return mix(under, iron, inside(radius - 0.41, pixel));
  }

  [[nodiscard]] float tyre_marks() const {
    const auto off_track = static_cast<float>((std::abs(y) - 0.8) / 0.3 + stains);
    return 1 - 0.16F / (1 + off_track * off_track);
  }
};

Rgb road(const Textures& textures, const Spot& s) {
  const float repair = inside(std::max(std::abs(s.x - 7) - 1.7, std::abs(s.y - 2.9) - 0.6), s.pixel);
  const float crack = s.stains < 0.1F ? 0 : band(0.7 * textures.clouds(s.x * 7 + 90, s.y * 9), 0.012, s.pixel);
  Rgb albedo = Rgb{0.135F, 0.132F, 0.13F} * (1 + 0.16F * s.stains + 0.3F * s.grit - 0.25F * repair - 0.5F * crack);
  const float dashes = band(s.y - 1.7, 0.13, s.pixel) * band(wrapped(s.x, 4.5), 2.4, s.pixel);
  const float bays =
      band(s.y + 2.25, 0.1, s.pixel) + band(wrapped(s.x + 1.4, 6), 0.1, s.pixel) * inside(s.y + 2.3, s.pixel);
  const float zebra = band(s.x - crossing, 2.8, s.pixel) * band(wrapped(s.y, 1), 0.5, s.pixel);
  const float lines = (dashes + bays) * inside(s.x - 10.65, s.pixel) + zebra + s.arrow(s.x - 8.5);
  albedo = s.painted(albedo, white_paint, std::min(lines, 1.F));
  albedo = s.painted(albedo, yellow_paint, band(s.y - left_kerb + 0.35, 0.1, s.pixel) * inside(s.x - 12.5, s.pixel));
  const Rgb hump = mix(Rgb::all(0.03F), yellow_paint, band(wrapped(s.y + s.x, 0.9), 0.45, s.pixel));
  albedo = s.painted(albedo, hump, band(s.x - entrance + 1, 0.5, s.pixel));
  return s.with_manhole(s.with_manhole(albedo, 11.3, 2.9), -1.5, 3) * s.tyre_marks();
}

// `beyond` is the distance from the road.
Rgb verge(const Textures& textures, const Spot& s, double beyond) {
  constexpr double slab = 0.4;
  const int course = whole(beyond / slab + 0.5);
  const double along = s.x + course * slab / 2;
  const float joint = std::max(band(wrapped(along, slab), 0.018, s.pixel), band(wrapped(beyond, slab), 0.018, s.pixel));
  const float shade = 0.85F + 0.3F * chance(whole(along / slab + 0.5), course) + 0.12F * (s.stains + s.grit);
  const Rgb paving = Rgb{0.33F, 0.26F, 0.21F} * (shade - 0.55F * joint);
  const Rgb kerb =
      Rgb::all(0.36F + 0.05F * s.grit - 0.25F * (band(wrapped(s.x, 1), 0.02, s.pixel) + band(beyond, 0.06, s.pixel)));
  const float tufts = textures.speckle(s.x, s.y, 0.07, s.pixel);
  const Rgb grass =
      mix({0.07F, 0.14F, 0.025F}, {0.15F, 0.17F, 0.04F}, 0.4F + 0.4F * s.stains) * (1 + 0.4F * (s.grit + tufts));
  return mix(mix(grass, paving, inside(beyond - 1.4 - 0.03 * tufts, s.pixel)), kerb, inside(beyond - 0.2, s.pixel));
}

Rgb car_park(const Textures& textures, const Spot& s) {
  const double aside = std::abs(s.y);
  const double across_bay = wrapped(s.x - first_bay - bay_width / 2, bay_width);
  const double from_engine = across_bay * across_bay + (aside - 4.6) * (aside - 4.6) / 2;
  const float oil = from_engine > 0.8 ? 0 : inside(from_engine + 0.5 * textures.clouds(s.x * 90, s.y * 90), 0.6);
  const Rgb concrete = Rgb{0.27F, 0.265F, 0.255F} * (1 + 0.2F * s.stains + 0.12F * s.grit - 0.45F * oil);
  const Rgb resin = Rgb{0.12F, 0.23F, 0.19F} * (1 + 0.13F * s.stains + 0.09F * s.grit);
  Rgb albedo = mix(concrete, resin, inside(aside - aisle_half_width + 0.3, s.pixel));
  const float bays =
      band(std::abs(across_bay) - bay_width / 2, 0.11, s.pixel) * inside(aisle_half_width - aside, s.pixel);
  const float walkway =
      band(s.x - 24.2, 1.5, s.pixel) * band(wrapped(s.y, 0.8), 0.4, s.pixel) * inside(aside - 2, s.pixel);
  const float lines = bays + band(aside - aisle_half_width, 0.11, s.pixel) + s.arrow(wrapped(s.x - 33.3, 13)) + walkway;
  albedo = s.painted(albedo, white_paint, std::min(lines, 1.F));
  albedo = s.painted(albedo, yellow_paint, band(aside - aisle_half_width + 0.3, 0.13, s.pixel));
  const float drain =
      band(s.x - entrance - 0.4, 0.3, s.pixel) * (0.6F + 0.35F * band(wrapped(s.y, 0.08), 0.04, s.pixel));
  const float joint = band(wrapped(s.x - first_bay, 3 * bay_width), 0.015, s.pixel);
  return s.with_manhole(albedo, 31.2, -1.6) * (s.tyre_marks() * (1 - drain) * (1 - 0.5F * joint));
}

}  // namespace

Rgb ground_albedo(const Textures& textures, double x, double y, double pixel) {
  const Spot spot{x, y, pixel, textures.clouds(x * 13, y * 19),
                  textures.speckle(x, y, 0.012, pixel) + 0.6F * textures.speckle(y, x, 0.035, pixel)};
  if (indoors({x, y, 0})) {
    return car_park(textures, spot);
  }
  const double beyond = std::max(y - left_kerb, right_kerb - y);
  return beyond > 0 ? verge(textures, spot, beyond) : road(textures, spot);
}

}  // namespace chorus::street
