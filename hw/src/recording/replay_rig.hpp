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
  /// Appends a `[[change]]` table that leads to these settings, even if no value differs.
  void change_settings(std::int64_t set, const RigDescription& settings);
  /// Appends a `[[change]]` table in which a camera leaves or joins.
  void change_membership(std::int64_t set, const std::string& camera, bool joined);

 private:
  void append_change(std::int64_t set, SettingValue change);
  void bring_files_along(SettingValue& value);
  [[nodiscard]] std::string stored_copy_of(const std::filesystem::path& file);

  std::filesystem::path folder_;
  std::map<std::filesystem::path, std::string> newest_copies_;  ///< For each named file, its name in the recording.
  int copies_ = 0;
  SettingValue live_settings_;  ///< As a replay has them after the last change.
  std::size_t changes_ = 0;
};

}  // namespace chorus
