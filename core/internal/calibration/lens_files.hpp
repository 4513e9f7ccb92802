#pragma once

#include <map>

#include "core/internal/calibration/calibration_file.hpp"
#include "core/internal/settings/value.hpp"

#pragma GCC visibility push(default)
namespace chorus {

/// What came of one camera's `lens.file`.
struct LensFileOutcome {
  std::string mistake;
  std::vector<std::string> warnings;  ///< Each begins with the file's name.
};

/// The calibration files of a rig, each as it was first read.
class LensFiles {
 public:
  /// Gives a `[[camera]]` table the keys of `lens`, and the `pose`, that its `lens.file` has and it lacks.
  [[nodiscard]] LensFileOutcome fill_in(SettingValue& camera);

 private:
  const std::vector<CalibratedCamera>& cameras_of(const SettingValue& lens);

  std::map<std::array<std::filesystem::path, 2>, std::shared_ptr<const std::vector<CalibratedCamera>>> files_;
};

/// The keys of `lens` that name its files. Once they are filled in, the table does without them.
inline constexpr std::array lens_file_keys{"file", "camera", "distortion_file"};

}  // namespace chorus
#pragma GCC visibility pop
