#include "sync/internal/isp_actor.hpp"

#include <algorithm>
#include <atomic>
#include <utility>

namespace chorus {
namespace {

constexpr std::int64_t timeline_length = 8192;

bool less_urgent(const IspActor::Ticket& a, const IspActor::Ticket& b) {
  return std::pair{a.deadline, a.input} > std::pair{b.deadline, b.input};
}

void dismiss(IspActor::Ticket ticket, IspActor::Outcome outcome) {
  ticket.job = {};
  ticket.finished(outcome);
}

}  // namespace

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
}

void IspActor::submit(Ticket ticket) {
  auto shared = std::make_shared<Ticket>(std::move(ticket));
  if (!mailbox_.offer([this, shared] { enqueue(std::move(*shared)); })) {
    dismiss(std::move(*shared), Outcome::refused);
  }
}

void IspActor::enqueue(Ticket ticket) {
  if (queue_.size() >= most_jobs_ || (spec_.mode == IspSpec::Mode::online && running_)) {
    dismiss(std::move(ticket), Outcome::refused);
    return;
  }
  queue_.push_back(std::move(ticket));
  std::ranges::push_heap(queue_, less_urgent);
  start_next();
}

void IspActor::start_next() {
  while (!running_ && !queue_.empty()) {
    std::ranges::pop_heap(queue_, less_urgent);
    Ticket ticket = std::move(queue_.back());
    queue_.pop_back();

    const bool switches = loaded_input_ && loaded_input_ != ticket.input;
    started_ = runtime_.now();
    due_ = started_ + ticket.cost + (switches ? spec_.context_switch() : Duration{});
    // Starting a job that is bound to be late would only make the next ones late too.
    if (due_ + overrun_ > ticket.deadline) {
      overrun_ /= 2;
      ++usage_.deadline_misses;
      dismiss(std::move(ticket), Outcome::late);
      continue;
    }
    loaded_input_ = ticket.input;
    worker_.send([this, context = ticket.context, job = ticket.job, number = ++job_number_, due = due_]() mutable {
      run_on_worker(context, std::exchange(job, {}), number, due);
    });
    running_ = std::move(ticket);
  }
}

void IspActor::run_on_worker(const std::shared_ptr<Isp>& context, const IspJob& job, std::int64_t number, Time due) {
  const Time start = runtime_.now();
  auto answered = std::make_shared<std::atomic<bool>>(false);
  context->process(job, [this, mailbox = mailbox_, answered, number, due] {
    if (!answered->exchange(true)) {
      mailbox.send_at(due, [this, number] { finish(number, Outcome::done); });
    }
  });
  if (*answered) {
    return;
  }
  const Time watchdog = runtime_.now() + 2 * (due - start) + std::chrono::milliseconds(1);
  worker_.send_at(watchdog, [this, context, answered, number] {
    if (!answered->exchange(true)) {
      context->abort();
      mailbox_.send([this, number] { finish(number, Outcome::stuck); });
    }
  });
}

void IspActor::finish(std::int64_t number, Outcome outcome) {
  if (!running_ || number != job_number_) {
    return;
  }
  record(*running_);
  overrun_ = outcome == Outcome::done ? (overrun_ + (runtime_.now() - due_)) / 2 : overrun_;
  dismiss(*std::exchange(running_, std::nullopt), outcome);
  start_next();
}

void IspActor::record(const Ticket& ticket) {
  const Time now = runtime_.now();
  usage_.timeline[static_cast<std::size_t>(usage_.jobs++ % timeline_length)] = {
      ticket.input, ticket.set, ticket.arrival, started_, now, ticket.deadline};
  usage_.deadline_misses += now > ticket.deadline ? 1 : 0;
  usage_.worst_latency = std::max(usage_.worst_latency, now - ticket.arrival);
  busy_ += now - started_;
  // Idle time counts, except for long pauses, such as while every group was stopped.
  const Time until = std::max({now, ticket.arrival + to_duration(ticket.period), served_until_});
  const bool paused = ticket.arrival - std::chrono::seconds(2) > served_until_;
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
