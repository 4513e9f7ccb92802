#pragma once

#include <filesystem>
#include <span>
#include <string>

#include "chorus/core/isp.hpp"
#include "chorus/core/settings.hpp"

namespace chorus {

/// What the group does to one camera: a plain gain, and a mesh on top of it, which may be null.
struct Correction {
  Rgb gain = Rgb::all(1);
  std::shared_ptr<const GainMesh> mesh;
};

/// The lasting corrections of cameras, as the text of a file.
[[nodiscard]] std::string learned_text(std::span<const std::string> names, std::span<const Correction> corrections);

/// Reads such a file: one correction for each name, and no change for a camera that it lacks.
void read_learned(Section& file, std::span<const std::string> names, std::vector<Correction>& corrections);

}  // namespace chorus
