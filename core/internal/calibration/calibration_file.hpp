#pragma once

#include <filesystem>
#include <string>

#include "core/internal/geometry/optics.hpp"

#pragma GCC visibility push(default)
namespace chorus {

/// One camera of another tool's calibration file.
struct CalibratedCamera {
  std::string name;   ///< May be empty, or shared with a later calibration of the same camera.
  std::string token;  ///< A second name, which no other has. May be empty.
  Lens lens;          ///< Its size is zero if the file has none.
  std::optional<Pose> pose;

  // For the user. Each follows the file's name.
  std::string model_guess;         ///< Why the model was taken, if the file does not name it.
  std::string pose_axes;           ///< How the pose was brought into vehicle axes, if it was not in them.
  std::vector<std::string> notes;  ///< What else was left out or assumed.

  std::string mistake;  ///< Why this camera cannot be used, with the place. The file's others still can.
};

/// The cameras of a file in any layout that docs/calibration.md lists; at least one. `distortion_path` may name the
/// second of two `.npy` files. Throws `InputError`.
[[nodiscard]] std::vector<CalibratedCamera> read_calibration_file(const std::filesystem::path& path,
                                                                  const std::filesystem::path& distortion_path = {});

}  // namespace chorus
#pragma GCC visibility pop
