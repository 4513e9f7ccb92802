#pragma once

#include "core/src/settings/value.hpp"

// The parsers throw `InputError` for bad syntax, naming the place.
namespace chorus {

[[nodiscard]] SettingValue parse_toml(std::string_view text, SettingsSource source);
[[nodiscard]] SettingValue read_toml(const std::filesystem::path& path);

/// Turns `a.b.c=VALUE` into nested tables. A value that is not TOML is taken as text, so words need no quotes.
[[nodiscard]] SettingValue parse_assignment(std::string_view assignment);

/// Text as a TOML string.
[[nodiscard]] std::string toml_text(std::string_view text);

}  // namespace chorus
