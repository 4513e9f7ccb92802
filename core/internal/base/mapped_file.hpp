#pragma once

#include <filesystem>
#include <string_view>

#pragma GCC visibility push(default)
namespace chorus {

/// A regular file of any size, readable as memory.
class MappedFile {
 public:
  /// Throws `InputError`.
  explicit MappedFile(const std::filesystem::path& path);
  ~MappedFile();
  MappedFile(const MappedFile&) = delete;
  MappedFile& operator=(const MappedFile&) = delete;

  [[nodiscard]] std::string_view bytes() const { return {static_cast<const char*>(start_), size_}; }

 private:
  void* start_ = nullptr;
  std::size_t size_ = 0;
};

}  // namespace chorus
#pragma GCC visibility pop
