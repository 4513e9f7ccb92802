#include "core/internal/white_balance/colour_model.hpp"

#include <algorithm>
#include <limits>

#include "core/internal/geometry/vector.hpp"

namespace chorus {

Chroma ColourModel::grey(Kelvin temperature) const {
  return interpolate(curve, temperature, [](const CurvePoint& a, const CurvePoint& b, double share) {
    return a.grey + (b.grey - a.grey) * static_cast<float>(share);
  });
}

Matrix3 ColourModel::matrix(Kelvin temperature) const {
  return interpolate(matrices, temperature, [](const MatrixPoint& a, const MatrixPoint& b, double share) {
    return blend(a.matrix, b.matrix, share);
  });
}

// Projects the colour on each segment of the curve, and keeps the nearest. What is left over is the tint.
WhitePoint ColourModel::locate(Chroma colour) const {
  // Guards against two points of the curve that have the same colour.
  constexpr float least_squared_length = 1e-9F;
  WhitePoint nearest;
  float least_squared_tint = std::numeric_limits<float>::max();
  for (std::size_t i = 1; i < curve.size(); ++i) {
    const CurvePoint& from = curve[i - 1];
    const CurvePoint& to = curve[i];
    const Chroma segment = to.grey - from.grey;
    const Chroma offset = colour - from.grey;
    const float share =
        std::clamp(dot(offset, segment) / std::max(dot(segment, segment), least_squared_length), 0.F, 1.F);
    const Chroma tint = offset - segment * share;
    if (dot(tint, tint) < least_squared_tint) {
      least_squared_tint = dot(tint, tint);
      nearest = {Kelvin::from_mired(std::lerp(from.temperature.mired(), to.temperature.mired(), double{share})), tint};
    }
  }
  return nearest;
}

}  // namespace chorus
