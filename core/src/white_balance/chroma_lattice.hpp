#pragma once

#include "core/internal/white_balance/colour_model.hpp"

namespace chorus {

/// A colour's place along the way from a blue sky to a candle, and across it from green to magenta. Both are in EV.
[[nodiscard]] constexpr float warmth_of(Chroma colour) { return (colour.red - colour.blue) / 2; }
[[nodiscard]] constexpr float magenta_of(Chroma colour) { return (colour.red + colour.blue) / 2; }
[[nodiscard]] constexpr Chroma chroma_from(float warmth, float magenta) { return {magenta + warmth, magenta - warmth}; }

/// Evenly spaced colours around a sensor's curve. Columns go by warmth, and rows by magenta.
struct ChromaLattice {
  static constexpr Size size{64, 32};
  static constexpr float step = 0.07F;

  explicit ChromaLattice(const ColourModel& model)
      : origin(model.grey(Kelvin{4000}) - chroma_from(step * size.width / 2, step * size.height / 2)) {}

  [[nodiscard]] Chroma at(int column, int row) const {
    return origin + chroma_from(step * static_cast<float>(column), step * static_cast<float>(row));
  }

  Chroma origin;
};

}  // namespace chorus
