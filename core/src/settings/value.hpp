#pragma once

#include <filesystem>
#include <memory>
#include <string>
#include <vector>

#include "chorus/core/settings.hpp"

namespace chorus {

/// A file, or a command-line option, that settings came from.
struct SettingsSource {
  std::string label;
  std::filesystem::path folder;  ///< What its paths are relative to.
};

/// A value from a settings file, which remembers where it was written.
struct SettingValue {
  enum class Kind { table, array, number, text, flag, date };

  Kind kind = Kind::table;
  std::string key;  ///< Within the table that holds it.
  double number = 0;
  bool flag = false;
  std::string text;
  std::vector<SettingValue> items;
  std::shared_ptr<const SettingsSource> source;
  int line = 0;  ///< 0 outside files.

  [[nodiscard]] const SettingValue* find(std::string_view name) const;
  [[nodiscard]] SettingValue* find(std::string_view name);
  /// The text under `name`, or nothing.
  [[nodiscard]] std::string text_of(std::string_view name) const;
  /// As it would be written, shortened if long.
  [[nodiscard]] std::string shown() const;
  /// Such as `rig.toml:14`.
  [[nodiscard]] std::string place() const;

  /// Takes what `defaults` has and this table lacks, table by table and key by key.
  void fill_from(const SettingValue& defaults);
  /// Takes all that `changes` has, table by table and key by key.
  void overwrite_with(const SettingValue& changes);
};

/// One line of the reference.
struct SettingEntry {
  std::string table;
  std::string key;
  std::string type;
  std::string fallback;
  std::string meaning;
};

/// What reading settings found.
struct SettingsReport {
  bool describing = false;
  std::vector<SettingEntry> entries;
  std::vector<std::string> mistakes;
  std::vector<std::string> causes;  ///< For each time one was met; a mistake in `[defaults]` is met per camera.

  void throw_if_mistaken() const;
};

/// Reads a whole table with `body`. Throws `InputError` with every mistake found.
void read_settings(const SettingValue& table, const Section::Body& body);

/// The entries that `body` defines.
[[nodiscard]] std::vector<SettingEntry> describe_settings(const Section::Body& body);

/// Reads the `version` key that every stored format begins with.
void read_version(Section& file, int newest);

/// Runs `load`, and turns the `InputError` that it may throw into a refusal of the key. Returns whether all went well.
bool load_or_refuse(Section& section, std::string_view key, const std::function<void()>& load);

}  // namespace chorus
