#pragma once

#include <cstdint>
#include <cstdio>
#include <filesystem>
#include <memory>
#include <string>
#include <string_view>

#include "chorus/core/error.hpp"

#pragma GCC visibility push(default)
namespace chorus {

/// The most bytes that `read_text` takes. It bounds the time and memory of every parser of text.
inline constexpr std::uintmax_t largest_text_file = 16 << 20;

struct CloseFile {
  void operator()(std::FILE* file) const { static_cast<void>(std::fclose(file)); }
};
using File = std::unique_ptr<std::FILE, CloseFile>;

/// Opens a regular file for reading. Throws `InputError`.
[[nodiscard]] File open_input(const std::filesystem::path& path);

/// A whole file, if it has at most `most_bytes`. Throws `InputError`.
[[nodiscard]] std::string read_file(const std::filesystem::path& path, std::uintmax_t most_bytes);

/// A text file as UTF-8 with plain line feeds, whichever way an editor saved it. Throws `InputError`.
[[nodiscard]] std::string read_text(const std::filesystem::path& path);

/// The error for a write that has just failed, with the system's reason.
[[nodiscard]] Error write_error(const std::filesystem::path& path);

/// Replaces a file in one step, so that a failed write leaves the old one whole. Throws `Error`.
void write_file(const std::filesystem::path& path, std::string_view bytes);

/// Throws `Error`.
void make_folder(const std::filesystem::path& path);

}  // namespace chorus
#pragma GCC visibility pop
