#include "tests/support/files.hpp"

#include <cstdlib>

#include "core/internal/base/files.hpp"

namespace chorus::test {
namespace {

bool missed = false;

}  // namespace

std::filesystem::path data_path(std::string_view relative) {
  const char* given = secure_getenv("CHORUS_SHARED");
  return (given != nullptr ? given : source_path("../shared")) / relative;
}

bool has_data() {
  const bool found = std::filesystem::exists(data_path("rigs"));
  if (!found && secure_getenv("CI") != nullptr) {
    throw Error("the test data is missing; set CHORUS_SHARED");
  }
  missed = missed || !found;
  return found;
}

bool data_was_missed() { return missed; }

std::filesystem::path source_path(std::string_view relative) {
  return std::filesystem::path(CHORUS_SOURCE_DIR) / relative;
}

std::string contents(const std::filesystem::path& path) { return read_file(path, 1 << 30); }

Folder::Folder() {
  std::string pattern = std::filesystem::temp_directory_path() / "chorus-XXXXXX";
  if (mkdtemp(pattern.data()) == nullptr) {
    throw write_error(pattern);
  }
  path_ = pattern;
}

Folder::~Folder() {
  std::error_code ignored;
  std::filesystem::remove_all(path_, ignored);
}

std::filesystem::path Folder::write(std::string_view name, std::string_view bytes) {
  write_file(path_ / name, bytes);
  return path_ / name;
}

}  // namespace chorus::test
