#pragma once

#include <algorithm>

#include "core/src/io/embedded.hpp"

namespace chorus {

std::span<const EmbeddedFile> app_files();

/// One of the files that apps/CMakeLists.txt builds into the program.
[[nodiscard]] inline std::string_view app_file(std::string_view name) {
  const auto files = app_files();
  return std::ranges::find(files, name, &EmbeddedFile::name)->text;
}

}  // namespace chorus
