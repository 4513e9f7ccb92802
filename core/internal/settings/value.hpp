#pragma once

#include <filesystem>
#include <memory>
#include <string>
#include <vector>

#include "chorus/core/settings.hpp"

#pragma GCC visibility push(default)
namespace chorus {

/// A file, or a command-line option, that settings came from.
struct SettingsSource {
  std::string label;
  std::filesystem::path folder;  ///< What its paths are relative to.
  bool remote = false;           ///< It came over a socket, so it may name no file.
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
  int line = 0;                  ///< 0 outside files.
  mutable bool is_path = false;  ///< Set once it has been read as one.

  [[nodiscard]] const SettingValue* find(std::string_view name) const;
  [[nodiscard]] SettingValue* find(std::string_view name);
  /// The text under `name`, or nothing.
  [[nodiscard]] std::string text_of(std::string_view name) const;
  /// The table under `name`, which is added if there is none.
  SettingValue& table(const std::string& name);
  /// Adds or replaces a key.
  void set(const std::string& name, SettingValue value);
  void erase(std::string_view name);

  [[nodiscard]] static SettingValue of(double number) { return {.kind = Kind::number, .number = number}; }
  [[nodiscard]] static SettingValue of(std::string text) { return {.kind = Kind::text, .text = std::move(text)}; }
  [[nodiscard]] static SettingValue of(SettingValue value) { return value; }
  /// An array, of numbers or of further arrays.
  template <typename Item>
  [[nodiscard]] static SettingValue of(const std::vector<Item>& list) {
    SettingValue array{.kind = Kind::array};
    for (const Item& item : list) {
      array.items.push_back(of(item));
    }
    return array;
  }

  /// As it would be written, shortened if long.
  [[nodiscard]] std::string shown() const;
  /// Such as `rig.toml:14`.
  [[nodiscard]] std::string place() const;

  /// Takes what `defaults` has and this table lacks, table by table and key by key.
  void fill_from(const SettingValue& defaults);
  /// Takes all that `changes` has, table by table and key by key. Empty text takes a key away.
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
#pragma GCC visibility pop
