#pragma once

#include <algorithm>
#include <cmath>
#include <numbers>

#include "chorus/core/optics.hpp"

#pragma GCC visibility push(default)
namespace chorus {

[[nodiscard]] constexpr double dot(Vector3 a, Vector3 b) { return a.x * b.x + a.y * b.y + a.z * b.z; }
[[nodiscard]] inline double length(Vector3 a) { return std::sqrt(dot(a, a)); }
[[nodiscard]] constexpr Vector3 cross(Vector3 a, Vector3 b) {
  return {a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}
/// Component by component.
[[nodiscard]] constexpr Vector3 least(Vector3 a, Vector3 b) {
  return {std::min(a.x, b.x), std::min(a.y, b.y), std::min(a.z, b.z)};
}
[[nodiscard]] constexpr Vector3 most(Vector3 a, Vector3 b) {
  return {std::max(a.x, b.x), std::max(a.y, b.y), std::max(a.z, b.z)};
}
[[nodiscard]] constexpr double radians(double degrees) { return degrees * std::numbers::pi / 180; }

[[nodiscard]] constexpr Vector3 transform(const Matrix3& m, Vector3 v) {
  const auto row = [&](std::size_t i) { return m[i][0] * v.x + m[i][1] * v.y + m[i][2] * v.z; };
  return {row(0), row(1), row(2)};
}

[[nodiscard]] constexpr Rgb transform(const Matrix3& m, Rgb colour) {
  const Vector3 v = transform(m, Vector3{colour.r, colour.g, colour.b});
  return Rgb::of(v.x, v.y, v.z);
}

[[nodiscard]] constexpr Matrix3 diagonal(Rgb scale) { return {{{scale.r, 0, 0}, {0, scale.g, 0}, {0, 0, scale.b}}}; }

[[nodiscard]] Matrix3 multiply(const Matrix3& a, const Matrix3& b);
[[nodiscard]] Matrix3 transposed(const Matrix3& m);
[[nodiscard]] Matrix3 inverted(const Matrix3& m);
[[nodiscard]] double determinant(const Matrix3& m);
/// The rotation about a vector, by its length in radians.
[[nodiscard]] Matrix3 rotation_about(Vector3 turn);
/// The inverse of that, for less than half a turn.
[[nodiscard]] Vector3 turn_of(const Matrix3& rotation);
/// `a` at a share of 0, `b` at 1.
[[nodiscard]] Matrix3 blend(const Matrix3& a, const Matrix3& b, double share);

}  // namespace chorus
#pragma GCC visibility pop
