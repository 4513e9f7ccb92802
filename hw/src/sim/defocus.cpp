#include "hw/src/sim/defocus.hpp"

#include <algorithm>
#include <cmath>

namespace chorus {
namespace {

void blur_line(Rgb* first, int count, std::ptrdiff_t stride, double reach, std::vector<Rgb>& line) {
  const int whole = static_cast<int>(reach);
  const auto part = static_cast<float>(reach - whole);
  line.clear();
  for (int i = -whole - 1; i <= count + whole; ++i) {
    line.push_back(first[std::clamp(i, 0, count - 1) * stride]);
  }
  for (int i = 0; i < count; ++i) {
    Rgb sum = (line[i] + line[i + 2 * whole + 2]) * part;
    for (int near = 1; near <= 2 * whole + 1; ++near) {
      sum += line[i + near];
    }
    first[i * stride] = sum / static_cast<float>(2 * reach + 1);
  }
}

}  // namespace

void defocus(std::vector<Rgb>& picture, Size size, double radius) {
  // A pixel has a width of its own, and blurs add as squares.
  const double reach = std::hypot(0.5, radius) - 0.5;
  std::vector<Rgb> line;
  for (int y = 0; y < size.height; ++y) {
    blur_line(&picture[size.index(0, y)], size.width, 1, reach, line);
  }
  for (int x = 0; x < size.width; ++x) {
    blur_line(&picture[x], size.height, size.width, reach, line);
  }
}

}  // namespace chorus
