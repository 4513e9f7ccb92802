#include "hw/src/scenes/street/layout.hpp"

#include "core/internal/colour/colour.hpp"
#include "hw/src/scenes/illuminant.hpp"

namespace chorus::street {
namespace {

constexpr Rgb plaster{0.62F, 0.6F, 0.56F};
constexpr std::array<Rgb, 7> paints{{{0.42F, 0.02F, 0.02F},
                                     {0.62F, 0.63F, 0.64F},
                                     {0.02F, 0.08F, 0.3F},
                                     {0.2F, 0.21F, 0.23F},
                                     {0.6F, 0.36F, 0.03F},
                                     {0.03F, 0.035F, 0.04F},
                                     {0.08F, 0.24F, 0.3F}}};

// `forward` lies along one of the axes.
void add_car(std::vector<Solid>& all, Vector3 centre, Vector3 forward, Rgb paint) {
  const Vector3 left{-forward.y, forward.x, 0};
  const auto turned = [&](Vector3 v) { return forward * v.x + left * v.y + Vector3{0, 0, v.z}; };
  const auto part = [&](Material material, Vector3 from, Vector3 to,
                        const std::vector<std::pair<Vector3, Vector3>>& cuts) {
    Solid solid = Solid::box(centre + turned(from), centre + turned(to), material, paint);
    solid.anchor = centre;
    solid.forward = forward;
    for (const auto& [point, normal] : cuts) {
      for (const double side : {1, -1}) {
        const Vector3 outward = turned({normal.x, normal.y * side, normal.z}) * (1 / length(normal));
        solid.cuts.push_back({outward, dot(outward, centre + turned({point.x, point.y * side, point.z}))});
        if (normal.y == 0) {
          break;
        }
      }
    }
    all.push_back(std::move(solid));
  };
  part(Material::body, {-2.15, -0.9, 0.2}, {2.15, 0.9, 0.98},
       {{{2.15, 0, 0.62}, {1, 0, 0.9}},
        {{2, 0, 0.78}, {0.18, 0, 1}},
        {{-2.15, 0, 0.74}, {-1, 0, 0.6}},
        {{2.15, 0.55, 0}, {1, 0.8, 0}},
        {{1.5, 0.9, 0}, {0.3, 1, 0}},
        {{-2.15, 0.65, 0}, {-1, 0.8, 0}},
        {{0, 0.9, 0.74}, {0, 1, 0.4}},
        {{0, 0.9, 0.4}, {0, 1, -0.3}}});
  part(Material::cabin, {-1.95, -0.8, 0.9}, {1.15, 0.8, 1.46},
       {{{1.05, 0, 0.97}, {0.6, 0, 1}}, {{-1.92, 0, 0.98}, {-0.8, 0, 1}}, {{0, 0.8, 0.98}, {0, 1, 0.4}}});
  for (const double axle : {-1.32, 1.3}) {
    constexpr double radius = 0.33;
    std::vector<std::pair<Vector3, Vector3>> tread;
    for (int degrees = 15; degrees < 360; degrees += 30) {
      const Vector3 normal{std::cos(radians(degrees)), 0, std::sin(radians(degrees))};
      tread.emplace_back(Vector3{axle, 0, radius} + normal * radius, normal);
    }
    part(Material::wheel, {axle - radius, -0.92, 0}, {axle + radius, 0.92, 2 * radius}, tread);
  }
}

void add_tree(std::vector<Solid>& all, double x, double y) {
  all.push_back(
      Solid::box({x - 0.13, y - 0.13, 0}, {x + 0.13, y + 0.13, 3.4}, Material::plain, {0.12F, 0.085F, 0.055F}));
  for (int bough = 0; bough < 5; ++bough) {
    const auto offset = [&](int axis) { return 2.4 * chance(static_cast<int>(x * y), 3 * bough + axis) - 1.2; };
    const Vector3 centre{x + offset(0), y + offset(1), 4.2 + 0.8 * offset(2)};
    const Vector3 reach = Vector3{1, 1, 1} * 1.35;
    all.push_back(Solid::box(centre - reach, centre + reach, Material::leaves, {0.09F, 0.17F, 0.035F}));
  }
}

void add_street(std::vector<Solid>& all) {
  for (const double x : {-9.0, -1.5, 6.5, 16.0}) {
    add_tree(all, x, 7.4);
    add_tree(all, x + 2, -8);
  }
  add_car(all, {-4.5, -3.35, 0}, {1, 0, 0}, paints[2]);
  add_car(all, {7.6, -3.35, 0}, {1, 0, 0}, paints[0]);
  all.push_back(Solid::box({-30, 16, 0}, {-4, 28, 9.4}, Material::facade, {0.42F, 0.2F, 0.13F}));
  all.push_back(Solid::box({-1, 15, 0}, {17, 28, 6.4}, Material::facade, {0.62F, 0.55F, 0.42F}));
  all.push_back(Solid::box({-26, -26, 0}, {1, -13, 9.4}, Material::facade, {0.6F, 0.58F, 0.54F}));
  all.push_back(Solid::box({3, -26, 0}, {18, -12, 12.4}, Material::facade, {0.4F, 0.17F, 0.11F}));
  all.push_back(Solid::box({-70, -30, 0}, {-55, 30, 12.4}, Material::facade, {0.5F, 0.44F, 0.36F}));
}

void add_car_park(std::vector<Solid>& all) {
  all.push_back(Solid::box({entrance, -12, ceiling}, {back_wall, 12, 9.4}, Material::facade, plaster));
  all.push_back(Solid::box({back_wall, -12, 0}, {back_wall + 1, 12, 9.4}, Material::wall, plaster));
  all.push_back(Solid::box({entrance - 0.1, -2, 3}, {entrance, 2, 3.7}, Material::plain, {0.02F, 0.12F, 0.5F}));
  for (const double side : {1, -1}) {
    all.push_back(
        Solid::box({entrance, side * side_wall, 0}, {back_wall, side * 12, ceiling}, Material::wall, plaster));
    all.push_back(Solid::box({entrance, side * gate_half_width, 0}, {entrance + 0.3, side * side_wall, ceiling},
                             Material::wall, plaster));
    for (int bay = 0; bay < 12; ++bay) {
      const double x = first_bay + bay * bay_width;
      const int lot = 3 * bay + (side > 0 ? 0 : 4);
      if (bay % 3 == 0 && bay > 0) {
        all.push_back(
            Solid::box({x - 0.22, side * 5.6, 0}, {x + 0.22, side * 6.1, ceiling}, Material::pillar, plaster));
      }
      if (lot % 7 < 3) {
        add_car(all, {x + bay_width / 2, side * 5.7, 0}, {0, lot % 2 == 0 ? side : -side, 0},
                paints[static_cast<std::size_t>(2 * bay + lot / 7) % paints.size()]);
      }
    }
  }
  for (double x = first_bay + 3 * bay_width; x < back_wall - 1; x += 3 * bay_width) {
    all.push_back(
        Solid::box({x - 0.2, -side_wall, ceiling - 0.35}, {x + 0.2, side_wall, ceiling}, Material::plain, plaster));
  }
}

}  // namespace

std::vector<Lamp> lamps() {
  std::vector<Lamp> all;
  for (int row = 0; row < 6; ++row) {
    const double x = first_bay + 2.4 + 5.2 * row;
    all.push_back({{x, 3.6, ceiling - 0.08}, thermal_colour({4400})});
    all.push_back({{x + 1.3, -3.6, ceiling - 0.08}, thermal_colour({3000}) * 0.8F});
  }
  return all;
}

std::vector<Solid> solids() {
  std::vector<Solid> all;
  add_street(all);
  add_car_park(all);
  for (const Lamp& lamp : lamps()) {
    const Vector3 reach{0.65, 0.09, 0.04};
    all.push_back(Solid::box(lamp.at - reach, lamp.at + reach, Material::lamp, lamp.colour));
  }
  return all;
}

}  // namespace chorus::street
