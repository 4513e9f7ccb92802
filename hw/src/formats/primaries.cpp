#include "hw/src/formats/primaries.hpp"

#include "core/internal/geometry/vector.hpp"

namespace chorus {
namespace {

constexpr std::array<double, 2> d65_point{0.3127, 0.3290};
constexpr Chromaticities srgb_points{{d65_point, {0.64, 0.33}, {0.30, 0.60}, {0.15, 0.06}}};

/// From XYZ to the responses in which the Bradford method adapts one white to another.
constexpr Matrix3 bradford_cones{{{0.8951, 0.2664, -0.1614}, {-0.7502, 1.7135, 0.0367}, {0.0389, -0.0685, 1.0296}}};

/// From RGB to cone responses, relative to those of its white.
std::optional<Matrix3> to_adapted_cones(const Chromaticities& points) {
  constexpr double least = 1e-3;
  const auto xyz = [&](std::size_t i) { return Vector3{points[i][0], points[i][1], 1 - points[i][0] - points[i][1]}; };
  Matrix3 columns{};
  for (std::size_t i = 0; i < 3; ++i) {
    columns[0][i] = xyz(i + 1).x;
    columns[1][i] = xyz(i + 1).y;
    columns[2][i] = xyz(i + 1).z;
  }
  if (std::abs(determinant(columns)) < least) {
    return std::nullopt;
  }
  const Vector3 shares = transform(inverted(columns), xyz(0));
  const Vector3 white = transform(bradford_cones, xyz(0));
  if (std::min({shares.x, shares.y, shares.z, white.x, white.y, white.z}) < least) {
    return std::nullopt;
  }
  return multiply(multiply(diagonal(Rgb::of(1 / white.x, 1 / white.y, 1 / white.z)), bradford_cones),
                  multiply(columns, diagonal(Rgb::of(shares.x, shares.y, shares.z))));
}

}  // namespace

std::optional<Chromaticities> primaries_numbered(int code) {
  switch (code) {
    case bt709_primaries:
      return srgb_points;
    case 5:  // BT.601, 625 lines
      return Chromaticities{{d65_point, {0.64, 0.33}, {0.29, 0.60}, {0.15, 0.06}}};
    case 6:  // BT.601, 525 lines
    case 7:
      return Chromaticities{{d65_point, {0.630, 0.340}, {0.310, 0.595}, {0.155, 0.070}}};
    case bt2020_primaries:
      return Chromaticities{{d65_point, {0.708, 0.292}, {0.170, 0.797}, {0.131, 0.046}}};
    case p3_primaries:
      return Chromaticities{{d65_point, {0.680, 0.320}, {0.265, 0.690}, {0.150, 0.060}}};
    default:
      return std::nullopt;
  }
}

std::optional<Matrix3> matrix_to_srgb(const Chromaticities& primaries) {
  const std::optional<Matrix3> from = to_adapted_cones(primaries);
  const std::optional<Matrix3> to = to_adapted_cones(srgb_points);
  return from && to ? std::optional(multiply(inverted(*to), *from)) : std::nullopt;
}

}  // namespace chorus
