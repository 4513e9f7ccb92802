#pragma once

#include <filesystem>
#include <string_view>

#pragma GCC visibility push(default)
namespace chorus {

/// Makes a folder for outputs, and throws `Error` if that fails for a mistake in its path or rights.
/// A full disk is left for each output to report, so that outputs on other disks can still run.
void make_output_folder(const std::filesystem::path& path);

/// A file that only grows. Nothing is buffered, so all that was appended outlasts a kill. Failures throw `Error`.
class AppendFile {
 public:
  /// What to do if the file exists.
  enum class Existing { refuse, replace, keep };

  /// Touches no disk, so it cannot block.
  explicit AppendFile(std::filesystem::path path) : path_(std::move(path)) {}
  ~AppendFile();
  AppendFile(const AppendFile&) = delete;
  AppendFile& operator=(const AppendFile&) = delete;

  /// Makes the file's folder too.
  void open(Existing existing);
  /// A network file system may report a failed write only here.
  void close();

  /// A failure may leave the first part of the bytes in the file.
  void append(std::string_view bytes);
  /// A failure leaves none of the bytes in the file.
  void append_whole(std::string_view bytes);

  [[nodiscard]] const std::filesystem::path& path() const { return path_; }
  [[nodiscard]] std::uintmax_t size() const { return size_; }

 private:
  std::filesystem::path path_;
  int descriptor_ = -1;
  std::uintmax_t size_ = 0;
};

}  // namespace chorus
#pragma GCC visibility pop
