#pragma once

#include "core/internal/base/grid.hpp"
#include "group/src/stitch/evidence.hpp"
#include "group/src/stitch/least_squares.hpp"

// Terms of least-squares problems whose unknowns are the nodes of meshes.
namespace chorus {

/// Marks a node that is not solved for, and stays at zero.
inline constexpr int fixed_node = -1;

/// The share of the frame that one cell covers. Penalties are scaled by it, so that they mean the same for any number
/// of nodes.
[[nodiscard]] inline double cell_area(Size nodes) {
  return 1 / (static_cast<double>(nodes.width - 1) * (nodes.height - 1));
}

/// A shape of which a mesh may hold any multiple without a penalty.
struct FreeShape {
  int unknown = fixed_node;     ///< The multiple. `fixed_node` if there is no such shape.
  std::vector<double> heights;  ///< For each node.
};

/// Adds weight · (Σ factor · node)², for the mesh less its free shape. The terms name nodes, not unknowns.
void add_node_penalty(SumOfSquares& sum, std::initializer_list<Term> nodes, std::span<const int> unknowns,
                      const FreeShape& shape, double weight);

/// Adds weight · ∬ (m_xx² + 2 m_xy² + m_yy²), the energy of a thin plate. `unknowns` has an entry for each node.
void add_bending_energy(SumOfSquares& sum, Size nodes, std::span<const int> unknowns, double weight,
                        const FreeShape& shape = {});

/// The four nodes that a mesh's gain for a footprint is interpolated from.
[[nodiscard]] inline std::array<Tap, 4> footprint_taps(Size nodes, const Footprint& footprint) {
  const FramePoint centre = centre_of(footprint);
  return node_taps(nodes, centre.u, centre.v);
}

[[nodiscard]] inline LogGain interpolate(std::span<const LogGain> values, const std::array<Tap, 4>& taps) {
  return values[taps[0].index] * taps[0].weight + values[taps[1].index] * taps[1].weight +
         (values[taps[2].index] * taps[2].weight + values[taps[3].index] * taps[3].weight);
}

}  // namespace chorus
