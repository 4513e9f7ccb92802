#include "core/internal/base/mapped_file.hpp"

#include <fmt/format.h>
#include <sys/mman.h>

#include "core/internal/base/files.hpp"
#include "core/internal/base/text.hpp"

namespace chorus {

MappedFile::MappedFile(const std::filesystem::path& path) {
  const File file = open_input(path);
  size_ = std::filesystem::file_size(path);
  start_ = size_ > 0 ? mmap(nullptr, size_, PROT_READ, MAP_PRIVATE, fileno(file.get()), 0) : nullptr;
  if (start_ == MAP_FAILED) {  // NOLINT(performance-no-int-to-ptr): the system's own constant
    throw InputError(
        fmt::format("{}: has {} bytes, which cannot be mapped into memory", printable(path.string()), size_));
  }
}

MappedFile::~MappedFile() {
  if (start_ != nullptr) {
    munmap(start_, size_);
  }
}

}  // namespace chorus
