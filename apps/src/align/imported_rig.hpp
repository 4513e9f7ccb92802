#pragma once

#include <filesystem>
#include <span>
#include <string>
#include <vector>

namespace chorus {

struct ImportedRig {
  std::string text;
  std::vector<std::string> warnings;
};

/// A rig of all cameras in these calibration files, to be written into `folder`. A camera takes the picture that lies
/// beside its file and has its name, and is simulated if there is none. Throws `InputError`.
[[nodiscard]] ImportedRig import_calibrations(std::span<const std::string> files, const std::filesystem::path& folder);

}  // namespace chorus
