#include "tests/training/examples.hpp"

#include <numbers>

#include "core/internal/base/grid.hpp"
#include "core/internal/colour/colour.hpp"
#include "core/internal/geometry/vector.hpp"
#include "core/src/white_balance/chroma_lattice.hpp"

namespace chorus::test {

ExampleMaker::ExampleMaker(const std::vector<LitScene>& scenes, std::uint32_t seed) : dice_(seed) {
  // Four scenes in five are outdoors, where most things are warmer than grey. Rooms should count nearly as much.
  constexpr int copies_under_lamps = 3;
  constexpr Kelvin coolest_lamp{4700};
  constexpr float clipping_level = 0.96F;
  for (LitScene scene : scenes) {
    for (Zone& zone : scene.statistics.zones) {
      zone = {zone.mean / scene.light, brightest(zone.mean) > clipping_level ? 1.F : 0.F};
    }
    const bool lamp = camera_.locate(Chroma::of(scene.light)).temperature.value < coolest_lamp.value;
    balanced_.insert(balanced_.end(), lamp ? copies_under_lamps : 1, scene);
  }
}

// By Box and Muller.
double ExampleMaker::normal(double deviation) {
  const double radius = std::sqrt(-2 * std::log(dice_.real(1e-9, 1)));
  return deviation * radius * std::cos(dice_.real(0, 2 * std::numbers::pi));
}

const LitScene& ExampleMaker::any_scene() { return balanced_[dice_.whole(0, static_cast<int>(balanced_.size()) - 1)]; }

// Paint only takes light away, so no colour is brighter than white.
Rgb ExampleMaker::any_paint() {
  const auto warmth = static_cast<float>(0.15 + normal(0.45));
  const auto magenta = static_cast<float>(-0.05 + normal(0.28));
  const Rgb colour = Rgb::all(1) / chroma_from(warmth, magenta).gains();
  return colour / brightest(colour);
}

// The scene's own light as if the curve were a little off, or daylight, or any lamp.
Chroma ExampleMaker::any_light(Rgb own) {
  const auto near = [&](Chroma colour, double along, double across) {
    const auto warmth = static_cast<float>(normal(along));
    return colour + chroma_from(warmth, static_cast<float>(normal(across)));
  };
  if (dice_.chance(0.4)) {
    return near(Chroma::of(own), 0.06, 0.02);
  }
  return dice_.chance(0.5) ? near(camera_.grey(Kelvin{5900}), 0.15, 0.03)
                           : near(camera_.grey(Kelvin::from_mired(dice_.real(195, 380))), 0, 0.07);
}

// Evenly lit or shaded, and smooth or rough. One colour alone says nothing of the light, but users expect it grey.
Statistics ExampleMaker::grey_wall() {
  Statistics wall = any_scene().statistics;
  const double contrast = dice_.pick({0.0, 0.1, 0.5, 1.0});
  const double noise = dice_.pick({0.0, 0.002, 0.01});
  for (Zone& zone : wall.zones) {
    const Rgb grain{static_cast<float>(normal(noise)), 0, static_cast<float>(normal(noise))};
    zone = {(Rgb::all(1) + grain) * static_cast<float>(0.5 * std::pow(zone.mean.g, contrast))};
  }
  return wall;
}

// As a group's cameras see different things in one light.
void ExampleMaker::splice(Statistics& scene, const Statistics& other) {
  const int columns = dice_.whole(scene.grid.width / 4, scene.grid.width * 3 / 4);
  for (int y = 0; y < scene.grid.height; ++y) {
    const auto row = static_cast<std::ptrdiff_t>(scene.grid.index(0, y));
    std::copy_n(other.zones.begin() + row, columns, scene.zones.begin() + row);
  }
}

// Rectangles of colour, which keep the scene's texture and shading. Most are small, and a few fill the view.
void ExampleMaker::paint(Statistics& scene) {
  const Size grid = scene.grid;
  std::vector<Rgb> paints(grid.area(), Rgb::all(1));
  for (int count = dice_.whole(1, 8); count > 0; --count) {
    const Rgb colour = any_paint();
    const std::array centre{dice_.real(0, grid.width), dice_.real(0, grid.height)};
    const std::array radius{2 + 16 * std::pow(dice_.real(0, 1), 2), 2 + 16 * std::pow(dice_.real(0, 1), 2)};
    for (int y = 0; y < grid.height; ++y) {
      for (int x = 0; x < grid.width; ++x) {
        const double cover = std::clamp(radius[0] - std::abs(x - centre[0]), 0.0, 1.0) *
                             std::clamp(radius[1] - std::abs(y - centre[1]), 0.0, 1.0);
        paints[grid.index(x, y)] = mix(paints[grid.index(x, y)], colour, static_cast<float>(cover));
      }
    }
  }
  for (std::size_t zone = 0; zone < paints.size(); ++zone) {
    scene.zones[zone].mean = scene.zones[zone].mean * paints[zone];
  }
}

// Sensors differ in how far apart they keep colours, and a little in hue. Grey stays grey.
void ExampleMaker::show_to_another_sensor(Statistics& scene) {
  constexpr std::array<double, 3> grey{0.25, 0.5, 0.25};
  const double saturation = std::exp2(normal(0.2));
  Matrix3 matrix = identity_matrix;
  for (auto& row : matrix) {
    double sum = 0;
    for (double& entry : row) {
      sum += entry = (entry + normal(0.04)) * saturation;
    }
    for (std::size_t column = 0; column < 3; ++column) {
      row[column] += (1 - sum) * grey[column];
    }
  }
  for (Zone& zone : scene.zones) {
    zone.mean = transform(matrix, zone.mean);
  }
}

// The whole scene, a part of it, or the whole on a coarser grid.
Statistics ExampleMaker::reframed(const Statistics& scene) {
  const int side = dice_.whole(14, 26);
  if (dice_.chance(0.4)) {
    return scene;
  }
  if (dice_.chance(0.55)) {
    return regridded(scene, {side, side});
  }
  const int left = dice_.whole(0, scene.grid.width - side);
  const int top = dice_.whole(0, scene.grid.height - side);
  Statistics part{{side, side}};
  for (int y = top; y < top + side; ++y) {
    const auto row = scene.zones.begin() + static_cast<std::ptrdiff_t>(scene.grid.index(left, y));
    part.zones.insert(part.zones.end(), row, row + side);
  }
  return part;
}

LitScene ExampleMaker::next() {
  const LitScene& original = any_scene();
  Statistics scene = original.statistics;
  if (dice_.chance(0.06)) {
    scene = grey_wall();
  } else if (dice_.chance(0.3)) {
    splice(scene, any_scene().statistics);
  }
  if (dice_.chance(0.5)) {
    paint(scene);
  }
  show_to_another_sensor(scene);

  const Rgb light = Rgb::all(1) / any_light(original.light).gains();
  // Statistics that were scaled after the sensor hide their clipping, and show white as magenta.
  const bool hides_clipping = dice_.chance(0.25);
  for (Zone& zone : scene.zones) {
    // Half the level leaves room for any light.
    const Rgb clipped = hides_clipping ? Rgb::all(1) : Rgb{};
    zone = {(zone.clipped > 0 ? clipped : zone.mean * light) / 2};
  }
  return {reframed(scene), light};
}

}  // namespace chorus::test
