#include "core/internal/geometry/vector.hpp"

namespace chorus {
namespace {

template <typename Element>
Matrix3 make_matrix(Element element) {
  Matrix3 m{};
  for (std::size_t row = 0; row < 3; ++row) {
    for (std::size_t column = 0; column < 3; ++column) {
      m[row][column] = element(row, column);
    }
  }
  return m;
}

double cofactor(const Matrix3& m, std::size_t i, std::size_t j) {
  return m[(i + 1) % 3][(j + 1) % 3] * m[(i + 2) % 3][(j + 2) % 3] -
         m[(i + 1) % 3][(j + 2) % 3] * m[(i + 2) % 3][(j + 1) % 3];
}

}  // namespace

Matrix3 multiply(const Matrix3& a, const Matrix3& b) {
  return make_matrix([&](auto i, auto j) { return a[i][0] * b[0][j] + a[i][1] * b[1][j] + a[i][2] * b[2][j]; });
}

Matrix3 transposed(const Matrix3& m) {
  return make_matrix([&](auto i, auto j) { return m[j][i]; });
}

Matrix3 inverted(const Matrix3& m) {
  const double scale = 1 / determinant(m);
  return make_matrix([&](auto i, auto j) { return cofactor(m, j, i) * scale; });
}

double determinant(const Matrix3& m) {
  return m[0][0] * cofactor(m, 0, 0) + m[0][1] * cofactor(m, 0, 1) + m[0][2] * cofactor(m, 0, 2);
}

Matrix3 rotation_about(Vector3 turn) {
  const double angle = length(turn);
  const Vector3 unit = angle > 0 ? turn * (1 / angle) : Vector3{};
  const std::array axis{unit.x, unit.y, unit.z};
  const Matrix3 cross_product{{{0, -unit.z, unit.y}, {unit.z, 0, -unit.x}, {-unit.y, unit.x, 0}}};
  const double cosine = std::cos(angle);
  const double sine = std::sin(angle);
  return make_matrix([&](auto i, auto j) {
    return cosine * identity_matrix[i][j] + sine * cross_product[i][j] + (1 - cosine) * axis[i] * axis[j];
  });
}

Vector3 turn_of(const Matrix3& rotation) {
  const Matrix3& m = rotation;
  const Vector3 twice_sine{m[2][1] - m[1][2], m[0][2] - m[2][0], m[1][0] - m[0][1]};
  const double size = length(twice_sine);
  return size > 0 ? twice_sine * (std::atan2(size, m[0][0] + m[1][1] + m[2][2] - 1) / size) : Vector3{};
}

Matrix3 blend(const Matrix3& a, const Matrix3& b, double share) {
  return make_matrix([&](auto i, auto j) { return std::lerp(a[i][j], b[i][j], share); });
}

}  // namespace chorus
