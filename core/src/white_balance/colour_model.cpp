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

WhitePoint ColourModel::locate(Chroma seen) const {
  WhitePoint nearest;
  float least = std::numeric_limits<float>::max();
  for (std::size_t i = 1; i < curve.size(); ++i) {
    const Chroma along = curve[i].grey - curve[i - 1].grey;
    const Chroma offset = seen - curve[i - 1].grey;
    const float share = std::clamp(dot(offset, along) / std::max(dot(along, along), 1e-9F), 0.F, 1.F);
    const Chroma tint = offset - along * share;
    if (dot(tint, tint) < least) {
      least = dot(tint, tint);
      nearest = {
          Kelvin::from_mired(std::lerp(curve[i - 1].temperature.mired(), curve[i].temperature.mired(), double{share})),
          tint};
    }
  }
  return nearest;
}

}  // namespace chorus
