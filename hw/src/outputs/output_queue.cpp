#include "hw/internal/output_queue.hpp"

#include <condition_variable>
#include <csignal>
#include <deque>
#include <mutex>
#include <optional>
#include <utility>

#include <fmt/core.h>

#include "core/internal/base/text.hpp"

namespace chorus {
namespace {

// These signals would end the process. With them blocked, the write only fails.
void block_write_signals() {
  sigset_t signals;
  sigemptyset(&signals);
  sigaddset(&signals, SIGPIPE);
  sigaddset(&signals, SIGXFSZ);
  pthread_sigmask(SIG_BLOCK, &signals, nullptr);
}

/// Returns the message of what the job throws. The job is destroyed here too, since closing a file can block.
std::optional<std::string> failure_of(std::function<void()>& job) {
  try {
    std::exchange(job, nullptr)();
    return std::nullopt;
  } catch (const std::exception& error) {
    return error.what();
  }
}

}  // namespace

/// Shared with the thread. The mutex guards all but `setup`.
struct OutputQueue::State {
  using Clock = std::chrono::steady_clock;

  struct Job {
    std::function<void()> run;
    Duration timeout;
  };

  explicit State(Setup given) : setup(std::move(given)) {}

  void run_jobs() {
    block_write_signals();
    std::unique_lock lock(mutex);
    while (true) {
      changed.wait(lock, [&] { return !jobs.empty() || closed; });
      if (jobs.empty()) {
        return;
      }
      Job job = std::move(jobs.front());
      jobs.pop_front();
      job_deadline = Clock::now() + job.timeout;
      changed.notify_all();

      lock.unlock();
      const std::optional<std::string> failure = failure_of(job.run);
      lock.lock();

      job_deadline.reset();
      if (failure) {
        fail(*failure);
        jobs.clear();
      }
      changed.notify_all();
    }
  }

  [[nodiscard]] bool idle() const { return jobs.empty() && !job_deadline; }
  [[nodiscard]] bool blocked() const { return job_deadline && Clock::now() >= *job_deadline; }

  template <typename Condition>
  void wait_unless_blocked(std::unique_lock<std::mutex>& lock, const Condition& condition) {
    while (!condition() && !blocked()) {
      if (const auto deadline = job_deadline) {
        changed.wait_until(lock, *deadline);
      } else {
        changed.wait(lock);
      }
    }
  }

  void warn(std::string_view trouble) {
    notices.push_back({setup.name, fmt::format("{} {}", printable(setup.name), trouble), false});
  }

  void fail(const std::string& message) {
    if (!std::exchange(failed, true)) {
      notices.push_back({setup.name, message, true});
    }
  }

  void fail_because(std::string_view reason) { fail(fmt::format("{} has failed: {}", printable(setup.name), reason)); }

  void count_loss() {
    if (blocked() && !std::exchange(reported_blocked, true)) {
      warn("is blocked, and loses " + setup.items);
    } else if (lost == 0) {
      warn("falls behind, and loses " + setup.items);
    }
    ++lost;
  }

  const Setup setup;
  std::mutex mutex;
  std::condition_variable changed;
  std::deque<Job> jobs;
  std::optional<Clock::time_point> job_deadline;  ///< Set while a job runs.
  std::vector<OutputNotice> notices;
  std::int64_t lost = 0;
  bool reported_blocked = false;
  bool failed = false;
  bool closed = false;
};

OutputQueue::OutputQueue(Setup setup) : state_(std::make_shared<State>(std::move(setup))) {}

OutputQueue::~OutputQueue() { finish(); }

bool OutputQueue::admit() {
  State& state = *state_;
  std::unique_lock lock(state.mutex);
  if (state.failed) {
    return false;
  }
  const auto has_room = [&] { return state.jobs.size() < state.setup.capacity; };
  if (state.setup.when_behind == WhenBehind::wait) {
    state.wait_unless_blocked(lock, has_room);
  }
  if (!has_room()) {
    state.count_loss();
  }
  return has_room() && !state.failed;
}

void OutputQueue::push(std::function<void()> job, Seconds timeout) {
  // A longer timeout is as good as none, and could overflow the clock.
  constexpr Seconds longest_timeout = std::chrono::hours(24 * 365);
  State& state = *state_;
  const std::scoped_lock lock(state.mutex);
  if (state.failed || state.closed) {
    return;
  }
  state.jobs.push_back({std::move(job), to_duration(std::min(timeout, longest_timeout))});
  state.changed.notify_all();
  try {
    if (!thread_.joinable()) {
      thread_ = std::thread([shared = state_] { shared->run_jobs(); });
    }
  } catch (const std::system_error& error) {
    state.fail_because(fmt::format("it got no thread: {}", error.what()));
    state.jobs.clear();
  }
}

void OutputQueue::fail(std::string_view reason) {
  const std::scoped_lock lock(state_->mutex);
  state_->fail_because(reason);
}

void OutputQueue::flush() {
  std::unique_lock lock(state_->mutex);
  state_->wait_unless_blocked(lock, [&] { return state_->idle(); });
}

void OutputQueue::finish() {
  State& state = *state_;
  std::unique_lock lock(state.mutex);
  if (std::exchange(state.closed, true) || !thread_.joinable()) {
    return;
  }
  state.changed.notify_all();
  state.wait_unless_blocked(lock, [&] { return state.idle(); });
  if (!state.idle()) {
    state.fail_because("it is blocked, so it was not finished");
    state.jobs.clear();
    thread_.detach();
    return;
  }
  if (state.lost > 0 && !state.failed) {
    state.warn(fmt::format("lost {} {}", state.lost, state.setup.items));
  }
  lock.unlock();
  thread_.join();
}

void OutputQueue::take_notices(std::vector<OutputNotice>& notices) {
  const std::scoped_lock lock(state_->mutex);
  std::ranges::move(state_->notices, std::back_inserter(notices));
  state_->notices.clear();
}

}  // namespace chorus
