#pragma once

#include "hw/src/align/patch_offsets.hpp"

namespace chorus {

/// Takes from the cameras' moves whatever the offsets say less about than is known anyway: that a move is about as
/// large as `usual`. `pieces` are the groups of cameras that the offsets join. Returns, for each camera, how many of
/// its degrees of freedom that amounts to.
std::vector<double> undo_undetermined(std::span<const PatchOffset> offsets,
                                      std::span<const std::vector<std::size_t>> pieces, const SurfaceViews& views,
                                      const Move& usual, std::vector<Move>& moves);

}  // namespace chorus
