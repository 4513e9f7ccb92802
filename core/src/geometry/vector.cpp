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

Matrix3 blend(const Matrix3& a, const Matrix3& b, double share) {
  return make_matrix([&](auto i, auto j) { return std::lerp(a[i][j], b[i][j], share); });
}

}  // namespace chorus
