#include "group/src/stitch/thin_plate.hpp"

#include <cmath>

namespace chorus {

void add_node_penalty(SumOfSquares& sum, std::initializer_list<Term> nodes, std::span<const int> unknowns,
                      const FreeShape& shape, double weight) {
  std::vector<Term> terms;
  double of_shape = 0;
  for (const auto& [node, factor] : nodes) {
    if (unknowns[node] != fixed_node) {
      terms.push_back({unknowns[node], factor});
      of_shape += shape.unknown != fixed_node ? factor * shape.heights[node] : 0;
    }
  }
  if (of_shape != 0) {
    terms.push_back({shape.unknown, -of_shape});
  }
  sum.add(terms, weight);
}

void add_bending_energy(SumOfSquares& sum, Size nodes, std::span<const int> unknowns, double weight,
                        const FreeShape& shape) {
  const double across = nodes.width - 1;
  const double down = nodes.height - 1;
  const auto add = [&](std::initializer_list<Term> difference, double scale) {
    add_node_penalty(sum, difference, unknowns, shape, weight * cell_area(nodes) * scale);
  };
  for (int y = 0; y < nodes.height; ++y) {
    for (int x = 0; x < nodes.width; ++x) {
      const auto at = [&](int dx, int dy, double factor) {
        return Term{static_cast<int>(nodes.index(x + dx, y + dy)), factor};
      };
      if (x + 2 < nodes.width) {
        add({at(0, 0, 1), at(1, 0, -2), at(2, 0, 1)}, std::pow(across, 4));
      }
      if (y + 2 < nodes.height) {
        add({at(0, 0, 1), at(0, 1, -2), at(0, 2, 1)}, std::pow(down, 4));
      }
      if (x + 1 < nodes.width && y + 1 < nodes.height) {
        add({at(0, 0, 1), at(1, 0, -1), at(0, 1, -1), at(1, 1, 1)}, 2 * std::pow(across * down, 2));
      }
    }
  }
}

}  // namespace chorus
