#pragma once

#include <filesystem>
#include <string>
#include <string_view>

namespace chorus::test {

/// Whether the real test data is there: in `$CHORUS_SHARED`, or else in `shared` beside the project.
/// A test that needs it returns if it is not, and counts as skipped. In CI its absence throws.
[[nodiscard]] bool has_data();
[[nodiscard]] bool data_was_missed();
[[nodiscard]] std::filesystem::path data_path(std::string_view relative);

[[nodiscard]] std::filesystem::path source_path(std::string_view relative);
[[nodiscard]] std::string contents(const std::filesystem::path& path);

/// A new, empty folder that goes away again.
class Folder {
 public:
  Folder();
  ~Folder();
  Folder(const Folder&) = delete;
  Folder& operator=(const Folder&) = delete;

  [[nodiscard]] std::filesystem::path operator/(std::string_view name) const { return path_ / name; }
  /// Returns the file's path.
  std::filesystem::path write(std::string_view name, std::string_view bytes);

 private:
  std::filesystem::path path_;
};

}  // namespace chorus::test
