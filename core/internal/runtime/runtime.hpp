#pragma once

#include <exception>
#include <functional>
#include <memory>

#include "chorus/core/threads.hpp"
#include "chorus/core/values.hpp"

#pragma GCC visibility push(default)
namespace chorus {

using Task = std::function<void()>;
/// Takes what a task has thrown, on the thread of that task.
using FailureHandler = std::function<void(std::exception_ptr)>;

/// The clock and the threads that actors run on.
///
/// On the real clock, worker threads run the actors. On the virtual clock there are none: actors run inside
/// `wait_until`, on the caller's thread and in one fixed order, and time leaps to the next timer once all are idle.
class Runtime {
 public:
  enum class Clock { virtual_time, real_time };

  /// Throws as `apply_to_this_thread` does.
  explicit Runtime(Clock clock, int workers = 2, const ThreadOptions& threads = {}, FailureHandler on_failure = {});
  ~Runtime();
  Runtime(const Runtime&) = delete;
  Runtime& operator=(const Runtime&) = delete;

  [[nodiscard]] Time now() const;
  [[nodiscard]] bool on_real_clock() const;

  /// Returns whether `done` came true before `limit`. An actor that makes `done` true must then call `wake`.
  /// Without a failure handler, this rethrows what a task has thrown since the last call.
  bool wait_until(const std::function<bool()>& done, Time limit = Time::max());
  void wake();

 private:
  friend class Mailbox;
  struct State;
  std::unique_ptr<State> state_;
};

/// An actor's address. Its tasks run one at a time, in the order sent. Copies name the same mailbox, and every
/// call is safe from any thread while the runtime lives.
class Mailbox {
 public:
  /// `on_failure` runs as part of the actor, once the runtime has been given the failure. It must not throw.
  Mailbox(Runtime& runtime, std::size_t capacity, Task on_failure = {});

  /// Queues a task unless the mailbox is full. For traffic whose rate the receiver does not control.
  [[nodiscard]] bool offer(Task task) const;
  /// Queues a task regardless. For replies and commands, whose number the protocol bounds.
  void send(Task task) const;
  void send_at(Time when, Task task) const;
  /// Runs a task whenever a descriptor has input, an event or an error, until the result is let go.
  /// Real clock only. Call it, and let go, from the actor or once the mailbox is closed.
  [[nodiscard]] std::shared_ptr<void> watch(int descriptor, Task task) const;
  /// Runs a task and waits for it, without moving virtual time. Throws what the task throws. Not for use by actors.
  void call(const Task& task) const;

  /// Waits for a running task and drops all later ones, so that the actor can be destroyed. Not for use by actors.
  void close() const;

 private:
  struct State;
  std::shared_ptr<State> state_;
};

}  // namespace chorus
#pragma GCC visibility pop
