#include "hw/src/align/misfit.hpp"

#include <map>

namespace chorus {

// The pulls of independent offsets cancel within a block, so that their sum squared equals the sum of their weights.
double offsets_per_measurement(std::span<const PatchOffset> offsets, double alignment) {
  constexpr double block_cells = 64;
  // The fit has absorbed most of the shared error, and the worse it is, the more. With this factor, real rigs keep
  // their straight lines, and simulated ones are found as exactly as without it.
  constexpr double absorbed = 2500;
  struct Block {
    Pixel pull;
    double weight = 0;
  };
  std::map<std::array<std::size_t, 4>, Block> blocks;
  for (const PatchOffset& offset : offsets) {
    const double left = offset.cells;
    const double weight = 1 / std::pow(robust_sigma(offset), 2);
    Block& block =
        blocks[{offset.cameras[0], offset.cameras[1], static_cast<std::size_t>(offset.centre.x / block_cells),
                static_cast<std::size_t>(offset.centre.y / block_cells)}];
    block.pull = {block.pull.x + weight * left * offset.along.x, block.pull.y + weight * left * offset.along.y};
    block.weight += weight;
  }
  double pulls = 0;
  double weights = 0;
  for (const auto& [place, block] : blocks) {
    pulls += block.pull.x * block.pull.x + block.pull.y * block.pull.y;
    weights += block.weight;
  }
  return weights > 0 ? absorbed * std::pow(1 - alignment, 3) * pulls / weights : 0;
}

}  // namespace chorus
