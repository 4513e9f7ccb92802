#pragma once

#include "tests/support/cube_scenes.hpp"
#include "tests/support/dice.hpp"

namespace chorus::test {

/// Makes ever new scenes out of real ones, so that what is learned holds beyond one camera and one town: other
/// objects, other lights, other sensors and other grids.
class ExampleMaker {
 public:
  ExampleMaker(const std::vector<LitScene>& scenes, std::uint32_t seed);

  /// Its light lies near the curve of `cube_camera`.
  [[nodiscard]] LitScene next();

 private:
  [[nodiscard]] double normal(double deviation);
  [[nodiscard]] const LitScene& any_scene();
  [[nodiscard]] Rgb any_paint();
  [[nodiscard]] Chroma any_light(Rgb own);
  [[nodiscard]] Statistics grey_wall();
  void splice(Statistics& scene, const Statistics& other);
  void paint(Statistics& scene);
  void show_to_another_sensor(Statistics& scene);
  [[nodiscard]] Statistics reframed(const Statistics& scene);

  std::vector<LitScene> balanced_;  ///< With their light divided out. A zone that clipped is marked as such.
  ColourModel camera_ = cube_camera();
  Dice dice_;
};

}  // namespace chorus::test
