#include "hw/internal/picture_difference.hpp"

#include <cmath>

#include "core/internal/colour/colour.hpp"
#include "hw/internal/canvas.hpp"

namespace chorus {

double mean_delta_e(const Image& first, const Image& second) {
  constexpr double enough_pixels = 250'000;
  // An odd step meets every place in the Bayer pattern.
  const int step = static_cast<int>(std::sqrt(static_cast<double>(first.size().area()) / enough_pixels)) | 1;
  double sum = 0;
  int count = 0;
  for (int y = 0; y < first.size().height; y += step) {
    for (int x = 0; x < first.size().width; x += step, ++count) {
      sum += delta_e(to_lab(light_at(first, x, y)), to_lab(light_at(second, x, y)));
    }
  }
  return sum / count;
}

}  // namespace chorus
