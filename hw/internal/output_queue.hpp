#pragma once

#include <functional>
#include <memory>
#include <string_view>
#include <thread>
#include <vector>

#include "chorus/core/values.hpp"
#include "chorus/hw/output.hpp"

#pragma GCC visibility push(default)
namespace chorus {

/// Runs one output's jobs in order on a thread of its own, so that the output can be slow, block or fail alone.
/// The first job that throws fails the output, and later ones are discarded. Make its calls one at a time.
class OutputQueue {
 public:
  struct Setup {
    std::string name;          ///< Of the output, for messages.
    std::string items;         ///< What a job writes, in the plural: "pictures".
    std::size_t capacity = 1;  ///< Jobs that may wait.
    WhenBehind when_behind = WhenBehind::wait;
  };

  explicit OutputQueue(Setup setup);
  ~OutputQueue();
  OutputQueue(const OutputQueue&) = delete;
  OutputQueue& operator=(const OutputQueue&) = delete;

  /// Whether there is room for another job. If not, its item counts as lost. Ask before copying anything for the job.
  [[nodiscard]] bool admit();
  /// The output is blocked while the job runs for longer than `timeout`. A blocked job outlives the queue, so it must
  /// own all that it uses.
  void push(std::function<void()> job, Seconds timeout);
  /// Fails the output, for trouble outside its jobs; those that are queued still run. `reason` follows "has failed:".
  void fail(std::string_view reason);

  /// Waits until all jobs are done, or the output is blocked.
  void flush();
  /// Flushes, and ends the thread. An output that is still blocked fails, and its thread is left behind.
  void finish();

  /// Moves the notices that have come up to the end of a list.
  void take_notices(std::vector<OutputNotice>& notices);

 private:
  struct State;
  std::shared_ptr<State> state_;
  std::thread thread_;
};

}  // namespace chorus
#pragma GCC visibility pop
