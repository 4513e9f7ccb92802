#pragma once

#include <optional>
#include <string>

#include "chorus/core/isp.hpp"
#include "chorus/sync/isp_report.hpp"
#include "core/internal/runtime/runtime.hpp"
#include "sync/internal/isp_spec.hpp"

#pragma GCC visibility push(default)
namespace chorus {

/// Makes a call to a device, and returns the message of what it throws.
[[nodiscard]] std::optional<std::string> message_thrown_by(const Task& call);

/// Shares one ISP among its cameras by time division: earliest deadline first, one whole job at a time.
///
/// A job lasts as long as the ISP's rate says, or as long as it really takes if that is longer. On the real clock,
/// only a rate that the rig gave counts. An ISP that throws or hangs costs only that job.
/// `submit` is safe from any thread, and the other calls from any but an actor's.
class IspActor {
 public:
  enum class Outcome {
    done,
    late,     ///< It could no longer have met its deadline, so it was not started.
    stuck,    ///< It did not finish in time, and was given up.
    refused,  ///< The queue was full, or an online ISP was busy.
    failed,   ///< The ISP threw.
  };

  struct Result {
    Outcome outcome = Outcome::done;
    std::string fault;  ///< What the ISP threw, or which call does not return. Empty otherwise.
  };

  struct Ticket {
    std::size_t input = 0;
    std::shared_ptr<Isp> context;
    IspJob job;
    Duration cost{};
    Seconds period{};
    std::int64_t set = 0;
    Time arrival;
    Time deadline;
    /// Called once, on any thread. The job has let go of its buffers by then, unless a call to the ISP is blocked.
    std::function<void(Result)> finished;
  };

  IspActor(Runtime& runtime, IspSpec spec, std::size_t most_jobs);
  /// Waits for a call to the ISP to return, and aborts a job that is still running.
  ~IspActor();
  IspActor(const IspActor&) = delete;
  IspActor& operator=(const IspActor&) = delete;

  void submit(Ticket ticket);
  [[nodiscard]] IspUsage usage();

 private:
  /// The job that has the ISP.
  struct Running {
    Ticket ticket;
    Time started;
    Time due;               ///< When the ISP's rate says that it ends.
    bool answered = false;  ///< The ISP has called `done`.
    bool aborted = false;
    Result result;
  };

  /// A call to `Isp::process` or `Isp::abort` that has not returned yet.
  struct Call {
    const char* name;
    Time started;
  };

  /// Takes the message of what a call threw, if it threw.
  using AfterCall = void (IspActor::*)(const std::optional<std::string>& thrown);

  // The queue.
  void enqueue(Ticket ticket);
  void start_next();
  void dismiss_overdue();

  // The running job, in order.
  void start(Ticket ticket, Time due);
  void after_process(const std::optional<std::string>& thrown);
  void on_answer(std::int64_t job_number);
  void abort();
  void after_abort(const std::optional<std::string>& thrown);
  void finish_when_due();
  void finish();

  // Calls to the ISP, and their watchdog.
  void call_on_worker(const char* name, Task call, AfterCall after);
  void arm_watchdog();
  void check_call();

  [[nodiscard]] bool awaits_answer(std::int64_t job_number) const;
  void record(const Running& job);

  Runtime& runtime_;
  IspSpec spec_;
  std::size_t most_jobs_;
  Mailbox mailbox_;
  Mailbox worker_;  ///< Makes the calls to the ISP, so that the queue stays responsive on the real clock.

  std::vector<Ticket> queue_;  ///< A heap, earliest deadline on top.
  std::optional<Running> running_;
  std::int64_t job_number_ = 0;
  std::optional<Call> call_;
  bool watchdog_armed_ = false;
  std::optional<std::size_t> loaded_input_;
  Duration overrun_{};  ///< By how much jobs have lately outlasted their cost.

  IspUsage usage_;
  Duration busy_{};
  Duration served_{};
  Time served_until_ = Time::min();
};

}  // namespace chorus
#pragma GCC visibility pop
