#include <algorithm>
#include <utility>

#include "core/internal/base/text.hpp"
#include "group/src/actors/coordinator.hpp"

// Measure, decide, then render. A frame is measured as it arrives, and held until the group has decided from its set.
// If its hold runs out first, the whole set is rendered from the latest decision, and the group decides from it later.
// So a camera that lags never makes the group compare frames of different moments.
namespace chorus {

void Coordinator::measure_and_hold(Run& run, SetIndex number, HeldFrame frame, const Hold& hold) {
  OpenSet& set = run.open.at(number);
  const std::size_t camera = frame.camera;
  const FrameArrival& arrival = frame.arrival;
  MeasureRequest request{arrival.run, number, arrival.image, arrival.captured.capture,
                         set.settings.spec().cameras[camera].control};
  if (set.needs == RenderingNeeds::whole_set) {
    set.give_up = std::min(set.give_up, arrival.arrived + hold.waiting);
  }
  if (hold.total() == Duration{}) {
    fix_renderings(run, number);
  }
  // A frame that cannot change its rendering any more goes to its ISP first.
  if (hold.total() == Duration{} || (set.rendering && set.needs != RenderingNeeds::own_frame)) {
    release(number, set, std::move(frame));
  } else {
    frame.release_by = arrival.arrived + hold.total();
    set.held.push_back(std::move(frame));
  }
  run.assembler.set_measuring(camera, number, true);
  cameras_[camera]->measure(std::move(request));
}

void Coordinator::measured(std::size_t camera, MeasureResult result) {
  mailbox_.send([this, camera, result = std::move(result)]() mutable {
    const SetIndex number = result.set;
    Run* run = current(result.run);
    if (run == nullptr || !run->assembler.set_measuring(camera, number, false)) {
      return;
    }
    OpenSet& set = run->open.at(number);
    if (!result.observation) {
      // The frame is lost, so its ISP is spared.
      if (std::erase_if(set.held, [&](const HeldFrame& frame) { return frame.camera == camera; }) > 0) {
        run->assembler.resolve(camera, number);
      }
    } else if (set.needs == RenderingNeeds::own_frame) {
      render_alone(number, set, camera, *result.observation);
    }
    if (result.observation && set.decided) {
      SetOutcome late;
      take_reports(*result.observation, camera, number, late);
      report(set, std::move(late));
    }
    set.add_measurement(camera, std::move(result));
    advance();
  });
}

void Coordinator::render_alone(SetIndex number, OpenSet& set, std::size_t camera, const Observation& observation) {
  const auto held = std::ranges::find(set.held, camera, &HeldFrame::camera);
  if (held != set.held.end()) {
    set.rendering.value().decisions[camera] = loop_.rendering_alone(number, camera, observation);
    release(number, set, std::move(*held));
    set.held.erase(held);
  }
}

Time Coordinator::decide_gathered_sets(Run& run) {
  for (;;) {
    const auto next = run.open.find(run.assembler.ungathered());
    const Time give_up = next != run.open.end() ? next->second.give_up : Time::max();
    const auto gathered = run.assembler.gather_next(engine_.runtime.now(), give_up);
    if (!gathered) {
      return run.assembler.next_gathering(give_up);
    }
    decide(run, *gathered);
  }
}

Time Coordinator::release_due_frames(Run& run) {
  const Time now = engine_.runtime.now();
  for (auto& [number, set] : run.open) {
    if (set.next_release() <= now) {
      fix_renderings(run, number);
      release_all(number, set);
    }
  }
  Time next = Time::max();
  for (const auto& [number, set] : run.open) {
    next = std::min(next, set.next_release());
  }
  return next;
}

void Coordinator::decide(Run& run, const SetAssembler::Closed& gathered) {
  OpenSet& set = open_set(run, gathered.set);
  const SetIndex next = std::max(gathered.set + 1, run.assembler.begun());
  SetOutcome outcome = loop_.decide({gathered.set, gathered.time, run.assembler.period(), next,
                                     run.assembler.time_of(next), set.take_results(gathered, joined_)});
  set.decided = true;

  const std::shared_ptr<void> receipt =
      outcome.measured && engine_.options.realtime ? counter_.time_controls(set.last_measured) : nullptr;
  for (std::size_t camera = 0; camera < cameras_.size(); ++camera) {
    cameras_[camera]->apply(std::move(outcome.commands[camera]), receipt);
    set.frames[camera].dissents = loop_.dissents(camera);
  }
  fix_renderings(run, gathered.set);
  report(set, std::move(outcome));
}

void Coordinator::fix_renderings(Run& run, SetIndex last) {
  for (auto& [number, set] : run.open) {
    if (number <= last && !set.rendering) {
      history_.note(set.rendering.emplace(loop_.rendering_for(number)).revision, number);
      release_all(number, set);
    }
  }
}

void Coordinator::release(SetIndex number, const OpenSet& set, HeldFrame frame) {
  cameras_[frame.camera]->process({std::move(frame.arrival), number, frame.deadline,
                                   set.rendering.value().decisions[frame.camera],
                                   set.settings.spec().cameras[frame.camera].control});
}

void Coordinator::release_all(SetIndex number, OpenSet& set) {
  // An idle ISP starts the first job that it gets, so that had better be the most urgent one.
  std::ranges::stable_sort(set.held, {}, &HeldFrame::deadline);
  for (HeldFrame& frame : std::exchange(set.held, {})) {
    release(number, set, std::move(frame));
  }
}

void Coordinator::report(OpenSet& set, SetOutcome outcome) {
  LogHook& hook = engine_.options.log;
  try {
    for (std::size_t index = 0; index < outcome.log.size() && hook; ++index) {
      outcome.log[index].group = engine_.group;
      hook(outcome.log[index]);
    }
  } catch (const std::exception& error) {
    hook = nullptr;
    notices_.push_back({std::nullopt, "logs no more, since its log hook threw: " + printable(error.what())});
  }
  std::ranges::move(outcome.notices, std::back_inserter(set.notices));
}

}  // namespace chorus
