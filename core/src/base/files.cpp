#include "core/internal/base/files.hpp"

#include <cerrno>
#include <system_error>

#include <fmt/core.h>

#include "chorus/core/error.hpp"
#include "core/internal/base/text.hpp"

namespace chorus {
namespace {

std::string last_error() { return std::generic_category().message(errno); }

}  // namespace

File open_input(const std::filesystem::path& path) {
  std::error_code ignored;
  if (std::filesystem::exists(path, ignored) && !std::filesystem::is_regular_file(path, ignored)) {
    throw InputError(fmt::format("{}: is not a regular file", printable(path.string())));
  }
  File file(std::fopen(path.c_str(), "rbe"));
  if (!file) {
    throw InputError(fmt::format("{}: cannot be read: {}", printable(path.string()), last_error()));
  }
  return file;
}

std::string read_file(const std::filesystem::path& path, std::uintmax_t most_bytes) {
  const File file = open_input(path);
  const std::uintmax_t size = std::filesystem::file_size(path);
  if (size > most_bytes) {
    throw InputError(
        fmt::format("{}: has {} bytes; such a file may have at most {}", printable(path.string()), size, most_bytes));
  }
  std::string bytes(size, '\0');
  bytes.resize(std::fread(bytes.data(), 1, bytes.size(), file.get()));
  return bytes;
}

std::string read_text(const std::filesystem::path& path) { return decode_text(read_file(path, largest_text_file)); }

Error write_error(const std::filesystem::path& path) {
  const std::string reason = last_error();
  return Error{fmt::format("{}: cannot be written: {}", printable(path.string()), reason)};
}

void write_file(const std::filesystem::path& path, std::string_view bytes) {
  const std::filesystem::path draft = path.string() + ".part";
  File file(std::fopen(draft.c_str(), "wbe"));
  const bool written = file && std::fwrite(bytes.data(), 1, bytes.size(), file.get()) == bytes.size() &&
                       std::fclose(file.release()) == 0 && std::rename(draft.c_str(), path.c_str()) == 0;
  if (!written) {
    const Error error = write_error(path);
    static_cast<void>(std::remove(draft.c_str()));
    throw Error(error.what());
  }
}

void make_folder(const std::filesystem::path& path) {
  std::error_code error;
  std::filesystem::create_directories(path, error);
  if (error) {
    throw Error(fmt::format("{}: cannot be created: {}", printable(path.string()), error.message()));
  }
}

}  // namespace chorus
