#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include <sys/types.h>

#include "tests/support/files.hpp"

namespace chorus::test {

struct Outcome {
  int status = 0;  ///< 128 plus the signal, if one ended it.
  std::string out;
  std::string err;
  double cpu_seconds = 0;
  double peak_megabytes = 0;
};

/// A running program, with no shell between.
class Process {
 public:
  explicit Process(std::vector<std::string> words);
  ~Process();
  Process(const Process&) = delete;
  Process& operator=(const Process&) = delete;

  void signal(int number) const;
  /// Waits until it has written that text, and returns the rest of the line. Throws after a minute.
  [[nodiscard]] std::string await(std::string_view text) const;
  Outcome wait();

 private:
  Folder logs_;
  pid_t id_ = 0;
};

/// Waits until a file has that many bytes. Throws after a minute.
void await_file(const std::filesystem::path& path, std::uintmax_t bytes = 1);

[[nodiscard]] std::string program_path();
/// Runs `chorus` to its end.
Outcome chorus(std::vector<std::string> words);

/// What the test data's own judge says of the pictures in a folder, such as `median` or `texture_kept`.
struct Verdict {
  double median, p90, level, input_level, bend_p99_ev, texture_kept, newly_clipped, spoiled;
};
[[nodiscard]] Verdict judge_seams(const std::filesystem::path& rig, const std::filesystem::path& pictures);
[[nodiscard]] std::string to_string(const Verdict& verdict);
/// The names of those of the five limits on what matching may cost that are broken. Empty if all hold.
[[nodiscard]] std::string broken_limits(const Verdict& verdict);

}  // namespace chorus::test
