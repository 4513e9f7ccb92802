#include "group/src/actors/coordinator.hpp"

#include <fmt/core.h>

#include "core/internal/base/text.hpp"

namespace chorus {
namespace {

constexpr std::size_t arrivals_per_camera = 64;
constexpr std::size_t most_notices = 256;

std::vector<std::unique_ptr<CameraActor>> make_cameras(const GroupHome& home, const RigSpec& rig,
                                                       std::vector<CameraDevices> devices, CameraListener& listener) {
  std::vector<std::unique_ptr<CameraActor>> cameras;
  for (std::size_t index = 0; index < devices.size(); ++index) {
    const CameraActor::Setup setup{index, rig.cameras[index], home.isps.plan().placements[home.first_camera + index],
                                   rig.sync == Synchronisation::lock, home.options.keep_inputs};
    cameras.push_back(std::make_unique<CameraActor>(home.runtime, setup, std::move(devices[index]), listener));
  }
  return cameras;
}

std::vector<ZoneLayout> layouts_of(const GroupHome& home, const Rig& rig) {
  std::vector<ZoneLayout> layouts;
  for (const CameraInfo& camera : rig.cameras()) {
    layouts.push_back({camera.format, home.isps.plan().placements[home.first_camera + layouts.size()].zones});
  }
  return layouts;
}

std::vector<Decision> openings_of(const std::vector<std::unique_ptr<CameraActor>>& cameras) {
  std::vector<Decision> openings(cameras.size());
  std::ranges::transform(cameras, openings.begin(), &CameraActor::opening);
  return openings;
}

}  // namespace

Coordinator::Coordinator(const GroupHome& home, const Revision& first, std::vector<CameraDevices> devices)
    : home_(home),
      rig_(first.rig),
      revisions_(first),
      mailbox_(home.runtime, arrivals_per_camera * devices.size()),
      cameras_(make_cameras(home, rig_.spec(), std::move(devices), *this)),
      leads_(leads_of(rig_.spec())),
      policy_(rig_, layouts_of(home, rig_), openings_of(cameras_)),
      counter_(cameras_.size()),
      dissenting_(cameras_.size()) {
  std::ranges::transform(rig_.spec().cameras, std::back_inserter(joined_), &RigCamera::joined);
}

Coordinator::~Coordinator() {
  mailbox_.close();
  for (const auto& camera : cameras_) {
    camera->close();
  }
  if (run_) {
    end_run();
  }
}

Seconds Coordinator::warm_up_of(std::size_t camera) const {
  const RigCamera& spec = rig_.spec().cameras[camera];
  const auto& mode = spec.source->info().mode;
  return spec.spec.period * (mode ? mode->bad_first_frames : 0);
}

void Coordinator::start_camera(const Run& run, std::size_t camera, Time first_set) {
  const StreamStart start{first_set - to_duration(warm_up_of(camera)), run.epoch,
                          rig_.spec().sync == Synchronisation::trigger};
  cameras_[camera]->start(run_number_, start, policy_.decisions()[camera]);
}

SetAssembler Coordinator::make_assembler(Time epoch) const {
  std::vector<SetAssembler::Camera> timings;
  for (const RigCamera& camera : rig_.spec().cameras) {
    timings.push_back({camera.spec.period, camera.deadline, joined_[timings.size()]});
  }
  return {timings, epoch};
}

void Coordinator::begin_sets(Run& run, Time epoch) {
  const SetIndex end = run.assembler.end();
  run.awaited.clear();
  run.epoch = epoch;
  run.assembler = make_assembler(epoch);
  run.assembler.end_at(end);
}

// Real cameras take their time to start, each its own. Sets begin once all stream, or some never will.
void Coordinator::await_live_cameras(Run& run) {
  constexpr std::chrono::seconds longest_wait(3);
  for (std::size_t camera = 0; camera < cameras_.size(); ++camera) {
    if (joined_[camera] && rig_.spec().cameras[camera].source->info().live) {
      run.awaited.resize(cameras_.size());
      run.awaited[camera] = true;
    }
  }
  if (!run.awaited.empty()) {
    mailbox_.send_at(run.epoch + longest_wait, [this, number = run_number_] {
      if (Run* still = current(number); still != nullptr && !still->awaited.empty()) {
        begin_sets(*still, home_.runtime.now());
        close_ready_sets();
      }
    });
  }
}

void Coordinator::adopt_revision() {
  rig_ = revisions_.rig();
  leads_ = leads_of(rig_.spec());
  policy_.configure(rig_);
}

void Coordinator::revise(Revision revision) {
  mailbox_.call([&] { revisions_.offer(std::move(revision)); });
}

std::optional<SetIndex> Coordinator::wait_for(std::int64_t revision) {
  home_.runtime.wait_until([&] { return idle_ || revisions_.first_set_of(revision); });
  return revisions_.first_set_of(revision);
}

void Coordinator::start(std::optional<SetIndex> sets) {
  std::optional<Rig> rig;
  mailbox_.call([&] {
    revisions_.settle();
    rig = revisions_.rig();
  });
  std::vector<Decision> proposals;
  for (std::size_t camera = 0; camera < cameras_.size(); ++camera) {
    proposals.push_back(cameras_[camera]->configure(rig.value().spec().cameras[camera].control));
  }
  mailbox_.call([&] {
    if (&rig_.spec() != &revisions_.rig().spec()) {
      adopt_revision();
      policy_.begin_with(proposals);
    }
    // Sensors start early by their bad first frames, so that the first set is whole.
    Seconds warm_up{};
    for (std::size_t camera = 0; camera < cameras_.size(); ++camera) {
      warm_up = std::max(warm_up, warm_up_of(camera));
    }
    const Time epoch = home_.runtime.now() + to_duration(warm_up);
    ++run_number_;
    run_ = std::make_unique<Run>(Run{epoch, make_assembler(epoch)});
    run_->assembler.end_at(sets.value_or(INT64_MAX));
    await_live_cameras(*run_);
    idle_ = false;
    home_.sets_out.begin_run();
    home_.isps.set_active(home_.first_camera, joined_);
    for (std::size_t camera = 0; camera < cameras_.size(); ++camera) {
      run_->landings.emplace_back(policy_.decisions()[camera].exposure);
      if (joined_[camera]) {
        start_camera(*run_, camera, epoch);
      }
    }
    close_ready_sets();
  });
}

void Coordinator::stop() {
  mailbox_.call([&] {
    if (run_) {
      run_->assembler.end_at(run_->assembler.begun());
      close_ready_sets();
    }
  });
  home_.runtime.wait_until([&] { return idle_.load(); });
  for (const auto& camera : cameras_) {
    camera->drain();
  }
}

void Coordinator::end_run() {
  for (const auto& camera : cameras_) {
    camera->stop();
  }
  run_.reset();
  home_.isps.set_active(home_.first_camera, std::vector<bool>(cameras_.size()));
  home_.sets_out.end_run();
  idle_ = true;
  home_.runtime.wake();
}

void Coordinator::set_joined(std::size_t camera, bool joined) {
  mailbox_.call([&] {
    const bool changed = joined_[camera] != joined;
    joined_[camera] = joined;
    if (!changed || !run_) {
      return;
    }
    home_.isps.set_active(home_.first_camera, joined_);
    notices_.push_back({camera, joined ? "has joined" : "has left"});
    if (joined) {
      const auto warm_up_sets = static_cast<SetIndex>(std::ceil(warm_up_of(camera) / run_->assembler.period()));
      const SetIndex first = run_->assembler.begun() + warm_up_sets + 1;
      run_->assembler.join(camera, first);
      start_camera(*run_, camera, run_->assembler.time_of(first));
    } else {
      run_->assembler.leave(camera);
      cameras_[camera]->stop();
    }
    close_ready_sets();
  });
}

GroupStatus Coordinator::status() const {
  GroupStatus status;
  mailbox_.call([&] { status = counter_.status(); });
  return status;
}

std::vector<Correction> Coordinator::learned() const {
  std::vector<Correction> corrections;
  mailbox_.call([&] { corrections = policy_.learned(); });
  return corrections;
}

bool Coordinator::arrived(std::size_t camera, Arrival arrival) {
  return mailbox_.offer([this, camera, arrival = std::move(arrival)]() mutable {
    if (Run* run = current(arrival.run); run != nullptr && joined_[camera]) {
      place(*run, camera, std::move(arrival));
      close_ready_sets();
    }
  });
}

void Coordinator::finished(std::size_t camera, Result result) {
  mailbox_.send([this, camera, result = std::move(result)]() mutable {
    Run* run = current(result.run);
    if (run == nullptr || !run->assembler.resolve(camera, result.set)) {
      return;
    }
    OpenSet& set = run->open.at(result.set);
    CameraFrame& frame = set.frames[camera];
    result.frame.arrived = true;
    result.frame.sequence = frame.sequence;
    result.frame.timestamp = frame.timestamp;
    result.frame.exposure = frame.exposure;
    frame = std::move(result.frame);
    set.observations[camera] = std::move(result.observation);
    set.measured = std::max(set.measured, result.measured);
    close_ready_sets();
  });
}

void Coordinator::notify(Notice notice) {
  mailbox_.send([this, notice = std::move(notice)] {
    if (notices_.size() < most_notices) {
      notices_.push_back(notice);
    }
  });
}

Coordinator::OpenSet& Coordinator::open_set(Run& run, SetIndex set) {
  const auto [entry, is_new] = run.open.try_emplace(set);
  OpenSet& open = entry->second;
  if (is_new) {
    open.decisions = policy_.decisions();
    revisions_.open(set, open.decisions);
    open.rig = revisions_.rig();
    open.revision = revisions_.in_force();
    const std::vector<Decision> latest = open.decisions;
    for (std::size_t camera = 0; camera < cameras_.size(); ++camera) {
      open.decisions[camera].exposure = run.landings[camera].rendering(set, open.decisions[camera].exposure);
    }
    if (rig_.spec().mode != GroupMode::independent) {
      wait_for_the_slowest(open.decisions, latest);
    }
    open.frames.resize(cameras_.size());
    open.observations.resize(cameras_.size());
  }
  return open;
}

void Coordinator::place(Run& run, std::size_t camera, Arrival arrival) {
  using Verdict = SetAssembler::Placement::Verdict;
  if (!run.awaited.empty()) {
    run.awaited[camera] = run.awaited[camera] && arrival.loss == Loss::warm_up;
    if (std::ranges::count(run.awaited, true) == 0) {
      begin_sets(run, arrival.capture.time + to_duration(run.assembler.period()));
    }
    return;
  }
  const CameraDemand& demand = home_.isps.plan().demands[home_.first_camera + camera];
  const double share = home_.isps.share(home_.first_camera + camera);
  const Time deadline = arrival.arrived + demand.deadline_at(share);
  const auto [verdict, number] =
      run.assembler.place(camera, arrival.capture.time, arrival.arrived, arrival.period, deadline);
  if (verdict == Verdict::outside) {
    return;
  }
  counter_.drop(camera, Loss::transport, arrival.lost_before);
  if (verdict != Verdict::placed) {
    counter_.drop(camera, verdict == Verdict::surplus ? Loss::surplus : Loss::late);
    return;
  }
  OpenSet& set = open_set(run, number);
  CameraFrame& frame = set.frames[camera];
  frame.arrived = true;
  frame.sequence = arrival.sequence;
  frame.timestamp = arrival.capture.time - run.epoch;
  frame.exposure = arrival.capture.exposure;
  if (rig_.spec().sync == Synchronisation::lock && arrival.period < run.assembler.period() * 1.02) {
    set.beats.push_back(arrival.beat);
  }
  const bool kept = keeps(demand.set_period ? number : arrival.index, share);
  if (arrival.loss || !kept) {
    frame.loss = arrival.loss.value_or(Loss::shed);
    run.assembler.resolve(camera, number);
  } else {
    frame.loss = Loss::deadline;  // unless a result comes before the set closes
    cameras_[camera]->develop(
        {std::move(arrival), number, deadline, set.decisions[camera], set.rig.value().spec().cameras[camera].control});
  }
}

void Coordinator::close_ready_sets() {
  Run& run = *run_;
  if (!run.awaited.empty() && !run.assembler.finished()) {
    return;
  }
  while (const auto closed = run.assembler.close_next(home_.runtime.now())) {
    close_set(run, *closed);
  }
  if (run.assembler.finished()) {
    end_run();
  } else if (const Time deadline = run.assembler.next_deadline(); deadline < run.alarm) {
    run.alarm = deadline;
    mailbox_.send_at(deadline, [this, number = run_number_, deadline] {
      if (Run* still = current(number); still != nullptr && still->alarm == deadline) {
        still->alarm = Time::max();
        close_ready_sets();
      }
    });
  }
}

void Coordinator::decide(Run& run, const OpenSet& set, SetIndex number) {
  std::vector<const Observation*> seen(cameras_.size());
  std::ranges::transform(set.observations, seen.begin(),
                         [](const auto& observation) { return observation ? &*observation : nullptr; });
  const bool measured = std::ranges::count(seen, nullptr) < std::ssize(seen);
  // A sensor that is a frame ahead has had its write for that frame, so count from the newest set.
  const SetIndex next = std::max(number + 1, run.assembler.begun());
  if (revisions_.takes_over(number)) {
    revisions_.land(next + std::ranges::max(leads_), policy_.decisions());
    adopt_revision();
  }
  if (measured) {
    policy_.decide(seen);
  }
  if (auto fault = policy_.take_fault()) {
    notices_.push_back({std::nullopt, std::move(*fault)});
  }
  Commitment commitment;
  if (!set.beats.empty()) {
    commitment.beat = common_beat(set.beats);
  }
  if (measured && home_.options.realtime) {
    commitment.receipt = counter_.time_controls(set.measured);
  }
  const int longest_lead = std::ranges::max(leads_);
  for (std::size_t camera = 0; camera < cameras_.size(); ++camera) {
    const SetIndex landing = next + (revisions_.under_way() ? longest_lead : leads_[camera]);
    commitment.decision = policy_.decisions()[camera];
    commitment.from = run.assembler.time_of(landing);
    run.landings[camera].expect(landing, commitment.decision.exposure);
    cameras_[camera]->commit(commitment);
  }
}

void Coordinator::close_set(Run& run, const SetAssembler::Closed& closed) {
  OpenSet open = std::move(open_set(run, closed.set));
  run.open.erase(closed.set);
  decide(run, open, closed.set);

  FrameSet set{home_.index,
               closed.set,
               closed.time - run.epoch,
               open.revision,
               std::move(open.frames),
               std::exchange(notices_, {}),
               open.rig.value().description()};
  for (std::size_t camera = 0; camera < cameras_.size(); ++camera) {
    CameraFrame& frame = set.cameras[camera];
    if (!frame.arrived) {
      frame.loss = closed.cameras[camera] == SetAssembler::Presence::absent ? Loss::no_frame : Loss::not_due;
    }
    if (auto& seen = open.observations[camera]) {
      for (std::string& text : seen->notices) {
        set.notices.push_back({camera, std::move(text)});
      }
    }
    frame.dissents = policy_.dissents(camera);
    if (frame.dissents != dissenting_[camera]) {
      dissenting_[camera] = frame.dissents;
      set.notices.push_back(
          {camera, frame.dissents ? "keeps disagreeing with all its neighbours: it may be covered, dirty or knocked"
                                  : "agrees with its neighbours again"});
    }
  }
  counter_.enter(set);
  std::string failure;
  if (const auto loss = counter_.take_first_loss(); loss && rig_.spec().strict) {
    failure = fmt::format("group {} is strict, and camera {} lost a frame by set {}: {}", in_quotes(rig_.name()),
                          in_quotes(rig_.spec().names[loss->first]), closed.set, to_string(loss->second));
    run.assembler.end_at(run.assembler.begun());
  }
  home_.sets_out.post(std::move(set), std::move(failure));
  home_.runtime.wake();
}

}  // namespace chorus
