#include <algorithm>
#include <cmath>
#include <utility>

#include <fmt/format.h>

#include "core/internal/base/text.hpp"
#include "group/src/actors/coordinator.hpp"

namespace chorus {

bool Coordinator::arrived(std::size_t camera, FrameArrival arrival) {
  return mailbox_.offer([this, camera, arrival = std::move(arrival)]() mutable {
    if (Run* run = current(arrival.run); run != nullptr && joined_[camera]) {
      place(*run, camera, std::move(arrival));
      advance();
    }
  });
}

void Coordinator::slot_is_empty(std::size_t camera, const EmptySlot& empty) {
  // If the mailbox is full, the set closes on its deadline.
  static_cast<void>(mailbox_.offer([this, camera, empty] {
    Run* run = current(empty.run);
    if (run == nullptr || !joined_[camera] || !run->awaited.empty()) {
      return;
    }
    const Time time = empty.slot.time;
    run->assembler.set_yielding(camera, true);
    const auto [verdict, number] = run->assembler.place(camera, time, engine_.runtime.now(), empty.slot.period, time);
    if (verdict == SetAssembler::Placement::Verdict::placed) {
      open_set(*run, number).absences[camera] = empty.reason;
      run->assembler.resolve(camera, number);
      advance();
    }
  }));
}

void Coordinator::finished(std::size_t camera, ProcessResult result) {
  mailbox_.send([this, camera, result = std::move(result)]() mutable {
    Run* run = current(result.run);
    if (run == nullptr || !run->assembler.resolve(camera, result.set)) {
      return;
    }
    OpenSet& set = run->open.at(result.set);
    set.add_picture(camera, std::move(result));
    advance();
  });
}

void Coordinator::notify(Notice notice) {
  mailbox_.send([this, notice = std::move(notice)] {
    // While no set closes, a faulty device could go on for ever.
    constexpr std::size_t most_notices = 256;
    if (notices_.size() < most_notices) {
      notices_.push_back(notice);
    }
  });
}

OpenSet& Coordinator::open_set(Run& run, SetIndex set) {
  if (const auto found = run.open.find(set); found != run.open.end()) {
    return found->second;
  }
  apply_scheduled_settings(set);
  Rig settings = loop_.open(set);
  const RenderingNeeds needs = measures_first() ? loop_.rendering_needs() : RenderingNeeds::nothing;
  OpenSet& open = run.open.try_emplace(set, std::move(settings), needs).first->second;
  if (needs != RenderingNeeds::whole_set) {
    fix_renderings(run, set);
  }
  return open;
}

void Coordinator::place(Run& run, std::size_t camera, FrameArrival arrival) {
  using Verdict = SetAssembler::Placement::Verdict;
  const CapturedFrame& captured = arrival.captured;
  if (!run.awaited.empty()) {
    run.awaited[camera] = run.awaited[camera] && captured.warming_up;
    if (std::ranges::count(run.awaited, true) == 0) {
      // If this camera lags, the others' frames of the moments since have been let go.
      const Seconds period = run.assembler.period();
      const double periods_behind = std::max(0.0, std::floor((arrival.arrived - captured.capture.time) / period));
      begin_sets(run, captured.capture.time + to_duration(period * (periods_behind + 1)));
    }
    return;
  }

  const CameraDemand& demand = engine_.isps.plan().demands[engine_.first_camera + camera];
  const auto [share, hold] = engine_.isps.allotment(engine_.first_camera + camera);
  const Time deadline = arrival.arrived + demand.deadline_at(share);
  run.assembler.set_yielding(camera, arrival.slot.has_value());
  const FrameSlot slot = arrival.slot.value_or(FrameSlot{captured.capture.time, captured.period});
  const auto [verdict, number] = run.assembler.place(camera, slot.time, arrival.arrived, slot.period, deadline);
  if (verdict == Verdict::outside) {
    return;
  }
  counter_.drop(camera, Loss::transport, captured.lost_before);
  if (verdict != Verdict::placed) {
    counter_.drop(camera, verdict == Verdict::surplus ? Loss::surplus : Loss::late);
    return;
  }

  if (!arrival.loss && !keeps(demand.set_period ? number : captured.index, share)) {
    arrival.loss = Loss::shed;
  }
  OpenSet& set = open_set(run, number);
  set.add_arrival(camera, arrival, run.epoch, run.assembler.period());
  if (arrival.loss) {
    run.assembler.resolve(camera, number);
  } else if (measures_first()) {
    measure_and_hold(run, number, {camera, std::move(arrival), deadline}, hold);
  } else {
    release(number, set, {camera, std::move(arrival), deadline});
  }
}

void Coordinator::advance() {
  Run& run = *run_;
  if (!run.awaited.empty() && !run.assembler.finished()) {
    return;
  }
  Time next_step = Time::max();
  // A set that closes can end the wait of the next, since a camera that missed it is waited for less.
  for (bool again = true; again;) {
    if (measures_first()) {
      next_step = decide_gathered_sets(run);
      next_step = std::min(next_step, release_due_frames(run));
    }
    const auto closed = run.assembler.close_next(engine_.runtime.now());
    if (closed) {
      close_set(run, *closed);
      apply_scheduled_memberships(closed->set + 1);
    }
    again = closed.has_value();
  }
  if (run.assembler.finished()) {
    end_run();
  } else {
    set_alarm(run, std::min(next_step, run.assembler.next_deadline()));
  }
}

// An alarm that is already set for an earlier time will do, since each one sets the next.
void Coordinator::set_alarm(Run& run, Time when) {
  if (when >= run.alarm) {
    return;
  }
  run.alarm = when;
  mailbox_.send_at(when, [this, number = run_number_, when] {
    if (Run* same_run = current(number); same_run != nullptr && same_run->alarm == when) {
      same_run->alarm = Time::max();
      advance();
    }
  });
}

void Coordinator::close_set(Run& run, const SetAssembler::Closed& closed) {
  OpenSet& open = open_set(run, closed.set);
  if (!open.decided) {
    decide(run, closed);
  }
  FrameSet set{.group = engine_.group,
               .number = closed.set,
               .time = closed.time - run.epoch,
               .revision = open.rendering.value().revision,
               .cameras = open.take_frames(closed, joined_),
               .notices = std::exchange(notices_, {}),
               .settings = open.settings.description(),
               .start = run.epoch};
  std::ranges::move(open.notices, std::back_inserter(set.notices));
  run.open.erase(closed.set);
  counter_.count(set);

  std::string failure;
  if (const auto loss = counter_.take_first_loss(); loss && rig().strict) {
    failure = fmt::format("group {} is strict, and camera {} lost a frame by set {}: {}", in_quotes(rig().name),
                          in_quotes(rig().names[loss->first]), closed.set, to_string(loss->second));
    run.assembler.end_at(run.assembler.begun());
  }
  engine_.queue.post(std::move(set), std::move(failure));
  engine_.runtime.wake();
}

}  // namespace chorus
