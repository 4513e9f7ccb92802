#include "hw/internal/output_files.hpp"

#include <algorithm>
#include <cerrno>
#include <utility>

#include <fcntl.h>
#include <unistd.h>

#include "core/internal/base/files.hpp"

namespace chorus {

void make_output_folder(const std::filesystem::path& path) {
  std::error_code error;
  std::filesystem::create_directories(path, error);
  if (error && error.value() != ENOSPC && error.value() != EDQUOT) {
    make_folder(path);  // Fails again, with the usual message.
  }
}

AppendFile::~AppendFile() {
  if (descriptor_ >= 0) {
    ::close(descriptor_);
  }
}

void AppendFile::open(Existing existing) {
  constexpr mode_t all_that_umask_allows = 0666;
  int flags = O_WRONLY | O_CREAT | O_APPEND | O_CLOEXEC;
  flags |= existing == Existing::refuse ? O_EXCL : 0;
  flags |= existing == Existing::replace ? O_TRUNC : 0;
  if (path_.has_parent_path()) {
    make_folder(path_.parent_path());
  }
  descriptor_ = ::open(path_.c_str(), flags, all_that_umask_allows);
  if (descriptor_ < 0) {
    throw write_error(path_);
  }
  // A pipe has no end to seek.
  size_ = static_cast<std::uintmax_t>(std::max<off_t>(0, lseek(descriptor_, 0, SEEK_END)));
}

void AppendFile::close() {
  if (::close(std::exchange(descriptor_, -1)) != 0 && errno != EINTR) {
    throw write_error(path_);
  }
}

void AppendFile::append(std::string_view bytes) {
  while (!bytes.empty()) {
    const ssize_t written = write(descriptor_, bytes.data(), bytes.size());
    if (written >= 0) {
      bytes.remove_prefix(static_cast<std::size_t>(written));
      size_ += static_cast<std::uintmax_t>(written);
    } else if (errno != EINTR) {
      throw write_error(path_);
    }
  }
}

void AppendFile::append_whole(std::string_view bytes) {
  const std::uintmax_t size_before = size_;
  try {
    append(bytes);
  } catch (const Error&) {
    if (ftruncate(descriptor_, static_cast<off_t>(size_before)) == 0) {
      size_ = size_before;
    }
    throw;
  }
}

}  // namespace chorus
