#pragma once

#include <optional>

#include "chorus/core/isp.hpp"
#include "chorus/sync/isp_report.hpp"
#include "core/internal/runtime/runtime.hpp"
#include "sync/internal/isp_spec.hpp"

#pragma GCC visibility push(default)
namespace chorus {

/// Shares one ISP among its cameras by time division: earliest deadline first, one whole job at a time.
///
/// A job lasts as long as the ISP's rate says, or as long as it really takes if that is longer.
/// Every call is safe from any thread but an actor's, and `submit` from those too.
class IspActor {
 public:
  enum class Outcome {
    done,
    late,     ///< It could no longer have met its deadline, so it was not started.
    stuck,    ///< It never finished, and was aborted.
    refused,  ///< The queue was full, or an online ISP was busy.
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
    std::function<void(Outcome)> finished;  ///< Called once, on any thread, after the job has let go of its buffers.
  };

  IspActor(Runtime& runtime, IspSpec spec, std::size_t most_jobs);
  ~IspActor();
  IspActor(const IspActor&) = delete;
  IspActor& operator=(const IspActor&) = delete;

  void submit(Ticket ticket);
  [[nodiscard]] IspUsage usage();

 private:
  void enqueue(Ticket ticket);
  void start_next();
  void run_on_worker(const std::shared_ptr<Isp>& context, const IspJob& job, std::int64_t number, Time due);
  void finish(std::int64_t number, Outcome outcome);
  void record(const Ticket& ticket);

  Runtime& runtime_;
  IspSpec spec_;
  std::size_t most_jobs_;
  Mailbox mailbox_;
  Mailbox worker_;  ///< Does the pixels, so that the queue stays responsive on the real clock.

  std::vector<Ticket> queue_;  ///< A heap, earliest deadline on top.
  std::optional<Ticket> running_;
  std::int64_t job_number_ = 0;
  std::optional<std::size_t> loaded_input_;
  Time started_;
  Time due_;
  Duration overrun_{};  ///< By how much jobs have lately outlasted their cost.

  IspUsage usage_;
  Duration busy_{};
  Duration served_{};
  Time served_until_ = Time::min();
};

}  // namespace chorus
#pragma GCC visibility pop
