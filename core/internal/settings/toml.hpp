#pragma once

#include "core/internal/settings/value.hpp"

inline constexpr int deepest_nesting = 32;

#pragma GCC visibility push(default)
// The parsers throw `InputError` for bad syntax, naming the place.
namespace chorus {

[[nodiscard]] SettingValue parse_toml(std::string_view text, SettingsSource source);
[[nodiscard]] SettingValue read_toml(const std::filesystem::path& path);

/// Turns `a.b.c=VALUE` into nested tables. A value that is not TOML is taken as text, so words need no quotes.
/// An empty value becomes empty text.
[[nodiscard]] SettingValue parse_assignment(std::string_view assignment, bool remote = false);

/// Text as a TOML string.
[[nodiscard]] std::string toml_text(std::string_view text);
/// A value as TOML on one line.
[[nodiscard]] std::string toml_value(const SettingValue& value);
/// A table as a TOML file.
[[nodiscard]] std::string toml_document(const SettingValue& table);

}  // namespace chorus
#pragma GCC visibility pop
