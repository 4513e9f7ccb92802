#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "core/internal/settings/value.hpp"

#pragma GCC visibility push(default)
namespace chorus {

/// A tuning file in Chorus's terms.
struct ImportedTuning {
  SettingValue settings;              ///< Tables of a `[[camera]]`, such as `tuning` and `ae`.
  std::vector<std::string> left_out;  ///< The parts of the file that Chorus has no setting for.
};

/// Takes Chorus's TOML, Raspberry Pi's JSON or Rockchip's, told apart by content. Throws `InputError`.
[[nodiscard]] ImportedTuning parse_tuning(std::string_view text, const std::filesystem::path& path);

}  // namespace chorus
#pragma GCC visibility pop
