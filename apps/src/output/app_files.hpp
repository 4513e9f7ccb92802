#pragma once

#include <algorithm>
#include <string>

#include "core/internal/base/embedded.hpp"

namespace chorus {

std::span<const EmbeddedFile> app_files();

/// One of the files that apps/CMakeLists.txt builds into the program.
[[nodiscard]] inline std::string_view app_file(std::string_view name) {
  const auto files = app_files();
  return std::ranges::find(files, name, &EmbeddedFile::name)->text;
}

/// The dashboard, with its style and scripts inside.
[[nodiscard]] inline std::string dashboard_page() {
  std::string page(app_file("dashboard.html"));
  page.insert(page.find("</style>"), app_file("dashboard.css"));
  for (const char* script : {"dashboard.js", "views.js", "points.js"}) {
    constexpr std::string_view opening = "<script>";
    page.insert(page.find("<script></script>") + opening.size(), app_file(script));
  }
  return page;
}

}  // namespace chorus
