#pragma once

#include <vector>

#include "hw/src/scenes/street/solid.hpp"

// Where things stand, in metres. The vehicle drives along y = 0.
namespace chorus::street {

inline constexpr double left_kerb = 4.5;
inline constexpr double right_kerb = -4.4;
inline constexpr double crossing = 14.5;
inline constexpr double entrance = 20;
inline constexpr double gate_half_width = 4.2;
inline constexpr double back_wall = 52.2;
inline constexpr double side_wall = 8.3;
inline constexpr double aisle_half_width = 2.7;
inline constexpr double ceiling = 2.9;
inline constexpr double first_bay = 21;
inline constexpr double bay_width = 2.6;
inline constexpr Vector3 to_sun{-0.42, 0.66, 0.623};

struct Lamp {
  Vector3 at;
  Rgb colour;
};

[[nodiscard]] std::vector<Lamp> lamps();
[[nodiscard]] std::vector<Solid> solids();

[[nodiscard]] inline bool indoors(Vector3 at) {
  return at.x > entrance && at.z < ceiling + 0.01 && std::abs(at.y) < side_wall + 0.01;
}

}  // namespace chorus::street
