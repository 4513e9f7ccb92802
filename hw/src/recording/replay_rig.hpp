#pragma once

#include <filesystem>
#include <map>

#include "core/internal/settings/rig_description.hpp"

namespace chorus {

/// The name of a camera's track within a recording.
[[nodiscard]] std::string track_file_name(const std::string& camera);

/// Writes the rig.toml of a recording, and copies of the files that it names.
/// All calls throw `Error`, and then leave the rig as it was.
class ReplayRig {
 public:
  explicit ReplayRig(std::filesystem::path folder) : folder_(std::move(folder)) {}

  [[nodiscard]] std::filesystem::path path() const { return folder_ / "rig.toml"; }

  /// Writes the rig with which the run begins.
  void begin(const RigDescription& rig);

 private:
  void bring_files_along(SettingValue& value);
  [[nodiscard]] std::string stored_copy_of(const std::filesystem::path& file);

  std::filesystem::path folder_;
  std::map<std::filesystem::path, std::string> newest_copies_;  ///< For each named file, its name in the recording.
  int copies_ = 0;
};

}  // namespace chorus
