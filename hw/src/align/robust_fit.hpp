#pragma once

#include <functional>
#include <span>

#include "hw/src/align/patch_offsets.hpp"

// The least-squares problems that Ceres solves. Without it in the build, each throws `InputError`.
namespace chorus {

void require_solver();

/// The moves that best close the offsets, with outliers counting little. Each camera has made the move `so_far`
/// already, and is drawn back to where it was: a total move of `usual` costs as much as a measurement's sigma.
[[nodiscard]] std::vector<Move> fit_moves(std::span<const PatchOffset> offsets, std::span<const Move> so_far,
                                          const Move& usual);

/// The moves from the best fit back towards where the cameras were, as far as the offsets allow if so many of them
/// count as one measurement. It prefers one large turn or shift to many small ones, since cameras are knocked singly.
[[nodiscard]] std::vector<Move> fit_retreat(std::span<const PatchOffset> offsets, std::span<const Move> so_far,
                                            double offsets_per_measurement);

/// A ray's point of the scene, and the pixel of the lens where it was seen.
struct Sighted {
  Vector3 point;
  Pixel pixel;
};

/// The mount near `start` that projects the points closest to their pixels. Errors beyond `inlier_px` count little.
[[nodiscard]] Mount fit_mount(const Lens& lens, const Mount& start, std::span<const Sighted> points, double inlier_px);

}  // namespace chorus
