#include "sync/internal/isp_actor.hpp"

#include <algorithm>
#include <utility>

#include <fmt/core.h>

namespace chorus {
namespace {

using std::chrono::milliseconds;

constexpr std::int64_t timeline_length = 8192;

/// How often a call that has not returned is looked at. Frames that wait behind it are let go this late at most.
constexpr milliseconds watchdog_interval{10};

/// A software ISP does its work inside `process`, and a busy machine delays it. So a shorter call is slow, not blocked.
constexpr milliseconds shortest_block{250};

/// Idle time counts against utilisation, except for pauses longer than this, such as while every group is stopped.
constexpr std::chrono::seconds longest_counted_pause{2};

/// How long the ISP may take to answer, for a job of that cost. The margin covers interrupt latency on tiny jobs.
Duration answer_budget(Duration cost) { return 2 * cost + milliseconds(1); }

bool less_urgent(const IspActor::Ticket& a, const IspActor::Ticket& b) {
  return std::pair{a.deadline, a.input} > std::pair{b.deadline, b.input};
}

IspActor::Ticket pop_most_urgent(std::vector<IspActor::Ticket>& queue) {
  std::ranges::pop_heap(queue, less_urgent);
  IspActor::Ticket ticket = std::move(queue.back());
  queue.pop_back();
  return ticket;
}

/// Lets go of a job's buffers, and then tells its camera, unless that has been told already.
void dismiss(IspActor::Ticket ticket, IspActor::Result result) {
  ticket.job = {};
  ticket.context = nullptr;
  if (ticket.finished) {
    ticket.finished(std::move(result));
  }
}

}  // namespace

std::optional<std::string> message_thrown_by(const Task& call) {
  try {
    call();
    return std::nullopt;
  } catch (const std::exception& error) {
    return error.what();
  } catch (...) {
    return "it threw something that is not a std::exception";
  }
}

IspActor::IspActor(Runtime& runtime, IspSpec spec, std::size_t most_jobs)
    : runtime_(runtime),
      spec_(std::move(spec)),
      most_jobs_(most_jobs),
      mailbox_(runtime, most_jobs),
      worker_(runtime, 1) {
  usage_.timeline.resize(timeline_length);
}

IspActor::~IspActor() {
  mailbox_.close();
  worker_.close();
  // Hardware must have stopped before the job's buffers are released. Nobody is left to hear of a failure.
  if (running_ && awaits_answer(job_number_)) {
    static_cast<void>(message_thrown_by([context = running_->ticket.context] { context->abort(); }));
  }
}

void IspActor::submit(Ticket ticket) {
  auto shared = std::make_shared<Ticket>(std::move(ticket));
  if (!mailbox_.offer([this, shared] { enqueue(std::move(*shared)); })) {
    dismiss(std::move(*shared), {Outcome::refused});
  }
}

void IspActor::enqueue(Ticket ticket) {
  if (queue_.size() >= most_jobs_ || (spec_.mode == IspSpec::Mode::online && running_)) {
    dismiss(std::move(ticket), {Outcome::refused});
    return;
  }
  queue_.push_back(std::move(ticket));
  std::ranges::push_heap(queue_, less_urgent);
  start_next();
}

void IspActor::start_next() {
  while (!running_ && !queue_.empty()) {
    Ticket ticket = pop_most_urgent(queue_);
    const bool switches = loaded_input_ && loaded_input_ != ticket.input;
    const Time due = runtime_.now() + ticket.cost + (switches ? spec_.context_switch() : Duration{});
    // Starting a job that is bound to be late would only make the next ones late too.
    if (due + overrun_ > ticket.deadline) {
      overrun_ /= 2;
      ++usage_.deadline_misses;
      dismiss(std::move(ticket), {Outcome::late});
    } else {
      start(std::move(ticket), due);
    }
  }
}

void IspActor::dismiss_overdue() {
  while (!queue_.empty() && queue_.front().deadline < runtime_.now()) {
    ++usage_.deadline_misses;
    dismiss(pop_most_urgent(queue_), {Outcome::late});
  }
}

void IspActor::start(Ticket ticket, Time due) {
  loaded_input_ = ticket.input;
  const Task done = [this, mailbox = mailbox_, number = ++job_number_] {
    mailbox.send([this, number] { on_answer(number); });
  };
  Task process = [context = ticket.context, job = ticket.job, done] { context->process(job, done); };
  running_ = Running{std::move(ticket), runtime_.now(), due};
  call_on_worker("process", std::move(process), &IspActor::after_process);
}

void IspActor::after_process(const std::optional<std::string>& thrown) {
  Running& job = running_.value();
  if (thrown) {
    job.result = {Outcome::failed, *thrown};
  }
  if (job.answered) {
    finish_when_due();
  } else if (job.result.outcome != Outcome::done) {
    abort();
  } else {
    // The budget counts from now, so that a worker that started late takes none of it.
    const Duration cost = std::max(job.ticket.cost, job.due - job.started);
    mailbox_.send_at(runtime_.now() + answer_budget(cost), [this, number = job_number_] {
      if (awaits_answer(number)) {
        running_.value().result.outcome = Outcome::stuck;
        abort();
      }
    });
  }
}

bool IspActor::awaits_answer(std::int64_t job_number) const {
  return running_ && job_number == job_number_ && !running_->answered && !running_->aborted;
}

void IspActor::on_answer(std::int64_t job_number) {
  if (!awaits_answer(job_number)) {
    return;
  }
  running_.value().answered = true;
  // While `process` has not returned, it may still throw or touch the buffers.
  if (!call_) {
    finish_when_due();
  }
}

void IspActor::abort() {
  Running& job = running_.value();
  job.aborted = true;
  call_on_worker(
      "abort", [context = job.ticket.context] { context->abort(); }, &IspActor::after_abort);
}

void IspActor::after_abort(const std::optional<std::string>& thrown) {
  // If `process` threw too, its message is the one that explains.
  if (Result& result = running_.value().result; thrown && result.outcome != Outcome::failed) {
    result = {Outcome::failed, *thrown};
  }
  finish_when_due();
}

void IspActor::finish_when_due() {
  // A rate that the rig did not give serves only the plan and the virtual clock, so no real picture waits for it.
  const bool paced = !spec_.grows || !runtime_.on_real_clock();
  if (const Time due = running_.value().due; paced && due > runtime_.now()) {
    mailbox_.send_at(due, [this] { finish(); });
  } else {
    finish();
  }
}

void IspActor::finish() {
  Running job = std::exchange(running_, std::nullopt).value();
  record(job);
  if (job.result.outcome == Outcome::done) {
    overrun_ = (overrun_ + std::max(Duration{}, runtime_.now() - job.due)) / 2;
  }
  dismiss(std::move(job.ticket), std::move(job.result));
  start_next();
}

void IspActor::call_on_worker(const char* name, Task call, AfterCall after) {
  call_ = Call{name, runtime_.now()};
  arm_watchdog();
  worker_.send([this, call = std::move(call), after]() mutable {
    // The call holds buffers, so it is destroyed before the actor hears that it has returned.
    std::optional<std::string> thrown = message_thrown_by(std::exchange(call, {}));
    mailbox_.send([this, after, thrown = std::move(thrown)] {
      call_.reset();
      (this->*after)(thrown);
    });
  });
}

void IspActor::arm_watchdog() {
  if (!std::exchange(watchdog_armed_, true)) {
    mailbox_.send_at(runtime_.now() + watchdog_interval, [this] {
      watchdog_armed_ = false;
      check_call();
    });
  }
}

// A blocked call cannot be interrupted, and the ISP can take no other job meanwhile. But its camera is told, and the
// frames behind it go back to their drivers.
void IspActor::check_call() {
  if (!call_ || !running_) {
    return;
  }
  const Call call = *call_;
  Running& job = *running_;
  dismiss_overdue();
  const Duration patience = std::max<Duration>(shortest_block, answer_budget(job.ticket.cost));
  if (job.ticket.finished && runtime_.now() > std::max(call.started + patience, job.ticket.deadline)) {
    job.result = {Outcome::stuck, fmt::format("its call to {} does not return", call.name)};
    std::exchange(job.ticket.finished, {})(job.result);
  }
  arm_watchdog();
}

void IspActor::record(const Running& job) {
  const Ticket& ticket = job.ticket;
  const Time now = runtime_.now();
  usage_.timeline[static_cast<std::size_t>(usage_.jobs++ % timeline_length)] = {
      ticket.input, ticket.set, ticket.arrival, job.started, now, ticket.deadline};
  usage_.deadline_misses += now > ticket.deadline ? 1 : 0;
  usage_.worst_latency = std::max(usage_.worst_latency, now - ticket.arrival);
  busy_ += now - job.started;
  const Time until = std::max({now, ticket.arrival + to_duration(ticket.period), served_until_});
  const bool paused = ticket.arrival - longest_counted_pause > served_until_;
  served_ += until - (paused ? ticket.arrival : served_until_);
  served_until_ = until;
}

IspUsage IspActor::usage() {
  IspUsage usage;
  mailbox_.call([&] {
    usage = usage_;
    usage.utilisation = usage.jobs > 0 ? Seconds{busy_} / served_ : 0;
  });
  const auto oldest = usage.timeline.begin() + (usage.jobs > timeline_length ? usage.jobs % timeline_length : 0);
  std::rotate(usage.timeline.begin(), oldest, usage.timeline.end());
  usage.timeline.resize(static_cast<std::size_t>(std::min(usage.jobs, timeline_length)));
  return usage;
}

}  // namespace chorus
