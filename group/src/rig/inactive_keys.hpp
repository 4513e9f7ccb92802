#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "group/internal/rig_spec.hpp"

namespace chorus {

using KeyList = std::vector<std::string>;

/// Finds the keys of one camera, or of the group, that are given and do nothing, and words the warnings for them.
/// Keys are dotted paths, and a table stands for all in it. Each key is reported once, with the first reason.
class InactiveKeys {
 public:
  /// `table` is the camera's, or the whole rig's. `subject` begins each warning, as in `camera "left"`.
  InactiveKeys(const RigSpec& rig, const SettingValue& table, std::string subject);

  /// If `holds`, the keys do nothing. `reason` follows the subject, as in "has no zoom motor".
  void when(bool holds, std::string_view reason, const KeyList& keys);
  /// The same for keys that do less than they say. `effect` follows them, as in "holds only its own vote".
  void limited_when(bool holds, std::string_view reason, const KeyList& keys, std::string_view effect);

  /// The user has written it. What a tuning file fills in does not count: such a file describes all that a sensor can
  /// do, for any rig.
  [[nodiscard]] bool is_given(std::string_view key) const;
  /// The keys of a table, apart from some.
  [[nodiscard]] KeyList all_of(const std::string& table, const KeyList& except = {}) const;
  /// Those of the keys that another camera does not give alike.
  [[nodiscard]] KeyList unlike(std::size_t other_camera, KeyList keys) const;

  [[nodiscard]] const std::vector<std::string>& warnings() const { return warnings_; }

 private:
  [[nodiscard]] bool is_reported(const std::string& key) const;

  const RigSpec& rig_;
  const SettingValue& table_;
  std::string subject_;
  KeyList reported_;
  std::vector<std::string> warnings_;
};

/// The keys of a table, as dotted paths.
[[nodiscard]] KeyList keys_in(const std::string& table, const KeyList& keys);

/// The value at a dotted path, or null.
[[nodiscard]] const SettingValue* find_dotted(const SettingValue& table, std::string_view path);

/// A camera's table, with defaults and tuning files filled in.
[[nodiscard]] const SettingValue& camera_table(const RigSpec& rig, std::size_t camera);
[[nodiscard]] bool has_source_type(const RigSpec& rig, std::size_t camera, std::string_view type);

}  // namespace chorus
