#pragma once

#include "hw/src/align/surface_views.hpp"

namespace chorus {

/// How far apart two cameras show one patch of the surface, along one direction. A patch that holds only an edge
/// gives one of these, and one with corners gives two.
struct PatchOffset {
  CameraPair cameras;
  Pixel centre;
  Pixel along;                 ///< A unit direction of the grid.
  double cells = 0;            ///< From where the first camera shows it to where the second does.
  double sigma = 1;            ///< Of `cells`.
  std::array<Move, 2> slides;  ///< For each camera, from `SurfaceGrid::slide`.
};

/// Patches overlap by half each way, so each cell counts this often.
inline constexpr double patch_redundancy = 4;
/// An offset that is missed by more than this counts ever less.
inline constexpr double inlier_sigmas = 1.5;

/// Its sigma, widened as far as it is an outlier.
[[nodiscard]] inline double robust_sigma(const PatchOffset& offset) {
  return std::hypot(offset.sigma, offset.cells / inlier_sigmas);
}

/// Looks for each patch up to `reach` whole cells away, and then between the cells. Patches that do not look alike in
/// both cameras are left out, and with them most things that stand on the ground.
[[nodiscard]] std::vector<PatchOffset> measure_offsets(const SurfaceViews& views, CameraPair pair, int reach);

}  // namespace chorus
