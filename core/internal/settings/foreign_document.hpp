#pragma once

#include "core/internal/settings/value.hpp"

#pragma GCC visibility push(default)
namespace chorus {

/// Another tool's YAML or JSON, or the XML of OpenCV's FileStorage, whichever the text is. A scalar that reads as a
/// number is one, and keeps its `text`. Throws `InputError`, naming the place.
[[nodiscard]] SettingValue parse_foreign_document(std::string text, const std::filesystem::path& path);

/// Nothing unless the whole word is a finite number.
[[nodiscard]] std::optional<double> finite_number(std::string_view word);

}  // namespace chorus
#pragma GCC visibility pop
