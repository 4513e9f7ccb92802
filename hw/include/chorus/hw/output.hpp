#pragma once

#include <string>

#pragma GCC visibility push(default)
// An output is a sink, or one file of a recording. Each has a thread and a bounded queue of its own.
namespace chorus {

/// What happens to a set when an output's queue is full.
enum class WhenBehind {
  wait,  ///< The caller waits, unless the output is blocked. For the virtual clock.
  drop,  ///< That output loses the set. For the real clock.
};

/// Trouble with one output. The others go on.
struct OutputNotice {
  std::string output;   ///< The file's path, or the sink's place in the rig file.
  std::string text;     ///< A whole message, which names the output.
  bool failed = false;  ///< The output has stopped for good. If not, it is losing sets, and may recover.
};

}  // namespace chorus
#pragma GCC visibility pop
