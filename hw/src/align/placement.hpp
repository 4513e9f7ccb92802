#pragma once

#include <span>

#include "hw/src/align/mount.hpp"

// Overlaps cannot tell where cameras are as a whole. On the ground they may all slide, turn about the vertical and
// grow; on the sphere they may turn about any axis.
namespace chorus {

/// What each of those freedoms does to one camera.
[[nodiscard]] std::vector<Move> common_moves(const Mount& mount, bool ground);

/// Moves these cameras as a whole, back to where they were `given`. If some then stand as they were given, they are
/// taken to be right and the others to have moved. Otherwise all count alike.
void put_back_in_place(std::span<const std::size_t> cameras, std::span<const Mount> given, bool ground,
                       std::vector<Mount>& mounts);

}  // namespace chorus
