#include <algorithm>
#include <utility>

#include <fmt/format.h>

#include "core/internal/base/text.hpp"
#include "group/src/actors/coordinator.hpp"

namespace chorus {
namespace {

Loss loss_of_absent(SetAssembler::Presence presence) {
  using Presence = SetAssembler::Presence;
  return presence == Presence::absent    ? Loss::no_frame
         : presence == Presence::drifted ? Loss::clock_drift
                                         : Loss::not_due;
}

}  // namespace

bool Coordinator::arrived(std::size_t camera, FrameArrival arrival) {
  return mailbox_.offer([this, camera, arrival = std::move(arrival)]() mutable {
    if (Run* run = current(arrival.run); run != nullptr && joined_[camera]) {
      place(*run, camera, std::move(arrival));
      close_ready_sets();
    }
  });
}

void Coordinator::finished(std::size_t camera, ProcessResult result) {
  mailbox_.send([this, camera, result = std::move(result)]() mutable {
    Run* run = current(result.run);
    if (run == nullptr || !run->assembler.resolve(camera, result.set)) {
      return;
    }
    OpenSet& set = run->open.at(result.set);
    CameraFrame& frame = set.frames[camera];
    CameraFrame placed = std::exchange(frame, std::move(result.frame));
    frame.arrived = true;
    frame.sequence = placed.sequence;
    frame.timestamp = placed.timestamp;
    frame.exposure = placed.exposure;
    frame.input = std::move(placed.input);
    set.results[camera].observation = std::move(result.observation);
    set.measured = std::max(set.measured, result.measured);
    close_ready_sets();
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

Coordinator::OpenSet& Coordinator::open_set(Run& run, SetIndex set) {
  if (const auto found = run.open.find(set); found != run.open.end()) {
    return found->second;
  }
  SetRendering rendering = loop_.rendering_for(set);
  history_.note(rendering.revision, set);
  apply_scheduled_settings(set);
  OpenSet open{std::move(rendering), loop_.settings_for(set), std::vector<CameraFrame>(cameras_.size()),
               std::vector<CameraResult>(cameras_.size())};
  return run.open.emplace(set, std::move(open)).first->second;
}

void Coordinator::place(Run& run, std::size_t camera, FrameArrival arrival) {
  using Verdict = SetAssembler::Placement::Verdict;
  const CapturedFrame& captured = arrival.captured;
  if (!run.awaited.empty()) {
    run.awaited[camera] = run.awaited[camera] && captured.warming_up;
    if (std::ranges::count(run.awaited, true) == 0) {
      begin_sets(run, captured.capture.time + to_duration(run.assembler.period()));
    }
    return;
  }

  const CameraDemand& demand = engine_.isps.plan().demands[engine_.first_camera + camera];
  const double share = engine_.isps.share(engine_.first_camera + camera);
  const Time deadline = arrival.arrived + demand.deadline_at(share);
  const auto [verdict, number] =
      run.assembler.place(camera, captured.capture.time, arrival.arrived, captured.period, deadline);
  if (verdict == Verdict::outside) {
    return;
  }
  counter_.drop(camera, Loss::transport, captured.lost_before);
  if (verdict != Verdict::placed) {
    counter_.drop(camera, verdict == Verdict::surplus ? Loss::surplus : Loss::late);
    return;
  }

  OpenSet& set = open_set(run, number);
  CameraFrame& frame = set.frames[camera];
  frame.arrived = true;
  frame.sequence = arrival.sequence;
  frame.timestamp = captured.capture.time - run.epoch;
  frame.exposure = captured.capture.exposure;
  frame.input = arrival.kept_input;
  set.results[camera].arrived(captured, run.assembler.period());

  const bool kept = keeps(demand.set_period ? number : captured.index, share);
  if (arrival.loss || !kept) {
    frame.loss = arrival.loss.value_or(Loss::shed);
    run.assembler.resolve(camera, number);
  } else {
    frame.loss = Loss::deadline;  // unless a result comes before the set closes
    cameras_[camera]->process({std::move(arrival), number, deadline, set.rendering.decisions[camera],
                               set.settings.spec().cameras[camera].control});
  }
}

void Coordinator::close_ready_sets() {
  Run& run = *run_;
  if (!run.awaited.empty() && !run.assembler.finished()) {
    return;
  }
  while (const auto closed = run.assembler.close_next(engine_.runtime.now())) {
    close_set(run, *closed);
    apply_scheduled_memberships(closed->set + 1);
  }
  if (run.assembler.finished()) {
    end_run();
  } else if (const Time deadline = run.assembler.next_deadline(); deadline < run.alarm) {
    run.alarm = deadline;
    mailbox_.send_at(deadline, [this, number = run_number_, deadline] {
      if (Run* same_run = current(number); same_run != nullptr && same_run->alarm == deadline) {
        same_run->alarm = Time::max();
        close_ready_sets();
      }
    });
  }
}

SetOutcome Coordinator::run_loop(const Run& run, const SetAssembler::Closed& closed, OpenSet& open) {
  for (std::size_t camera = 0; camera < cameras_.size(); ++camera) {
    open.results[camera].loss = open.frames[camera].loss.value_or(Loss::no_frame);
    open.results[camera].joined = joined_[camera];
  }
  const SetIndex next = std::max(closed.set + 1, run.assembler.begun());
  SetOutcome outcome = loop_.close(
      {closed.set, closed.time, run.assembler.period(), next, run.assembler.time_of(next), std::move(open.results)});

  const std::shared_ptr<void> receipt =
      outcome.measured && engine_.options.realtime ? counter_.time_controls(open.measured) : nullptr;
  for (std::size_t camera = 0; camera < cameras_.size(); ++camera) {
    cameras_[camera]->apply(std::move(outcome.commands[camera]), receipt);
  }
  return outcome;
}

void Coordinator::close_set(Run& run, const SetAssembler::Closed& closed) {
  OpenSet open = std::move(open_set(run, closed.set));
  run.open.erase(closed.set);
  for (std::size_t camera = 0; camera < cameras_.size(); ++camera) {
    CameraFrame& frame = open.frames[camera];
    frame.joined = joined_[camera];
    frame.loss = frame.arrived ? frame.loss : loss_of_absent(closed.cameras[camera]);
  }
  SetOutcome outcome = run_loop(run, closed, open);
  write_log(std::move(outcome.log));

  FrameSet set{.group = engine_.group,
               .number = closed.set,
               .time = closed.time - run.epoch,
               .revision = open.rendering.revision,
               .cameras = std::move(open.frames),
               .notices = std::exchange(notices_, {}),
               .settings = open.settings.description()};
  std::ranges::move(outcome.notices, std::back_inserter(set.notices));
  for (std::size_t camera = 0; camera < cameras_.size(); ++camera) {
    set.cameras[camera].dissents = loop_.dissents(camera);
  }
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

void Coordinator::write_log(std::vector<LogRecord> records) {
  LogHook& hook = engine_.options.log;
  try {
    for (std::size_t index = 0; index < records.size() && hook; ++index) {
      records[index].group = engine_.group;
      hook(records[index]);
    }
  } catch (const std::exception& error) {
    hook = nullptr;
    notices_.push_back({std::nullopt, "logs no more, since its log hook threw: " + printable(error.what())});
  }
}

}  // namespace chorus
