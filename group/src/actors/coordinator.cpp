#include "group/src/actors/coordinator.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "chorus/core/error.hpp"
#include "core/internal/base/notices.hpp"

namespace chorus {
namespace {

// Two seconds of frames: beyond that, the coordinator is stuck and its cameras count their frames as lost.
constexpr std::size_t arrivals_per_camera = 64;

const Placement& placement_of(const EngineServices& engine, std::size_t camera) {
  return engine.isps.plan().placements[engine.first_camera + camera];
}

std::vector<std::unique_ptr<CameraActor>> make_cameras(const EngineServices& engine, const RigSpec& rig,
                                                       std::vector<CameraDevices> devices, CameraListener& listener) {
  std::vector<std::unique_ptr<CameraActor>> cameras;
  for (std::size_t index = 0; index < devices.size(); ++index) {
    const CameraActor::Setup setup{index, rig.cameras[index], placement_of(engine, index),
                                   rig.sync == Synchronisation::lock, engine.options};
    cameras.push_back(std::make_unique<CameraActor>(engine.runtime, setup, std::move(devices[index]), listener));
  }
  return cameras;
}

GroupLoop make_loop(const EngineServices& engine, const Revision& first,
                    const std::vector<std::unique_ptr<CameraActor>>& cameras) {
  std::vector<Decision> openings;
  std::vector<Size> grids;
  for (std::size_t camera = 0; camera < cameras.size(); ++camera) {
    openings.push_back(cameras[camera]->opening());
    grids.push_back(placement_of(engine, camera).zones);
  }
  return {first, std::move(openings), grids, engine.options.log != nullptr};
}

}  // namespace

Coordinator::Coordinator(const EngineServices& engine, LiveSettings& settings, std::vector<CameraDevices> devices)
    : engine_(engine),
      settings_(settings),
      // If a step of the coordinator itself fails, no set would close again, and `stop` would wait for ever.
      mailbox_(engine.runtime, arrivals_per_camera * devices.size(), [this] { end_run(); }),
      cameras_(make_cameras(engine, settings.newest().rig.spec(), std::move(devices), *this)),
      loop_(make_loop(engine, settings.newest(), cameras_)),
      counter_(cameras_.size()) {
  std::ranges::transform(rig().cameras, std::back_inserter(joined_), &RigCamera::joined);
}

Coordinator::~Coordinator() {
  mailbox_.close();
  for (const auto& camera : cameras_) {
    camera->close();
  }
  end_run();
}

void Coordinator::start(std::optional<SetIndex> sets) {
  std::optional<Rig> settled;
  mailbox_.call([&] {
    apply_scheduled_settings(0);
    apply_scheduled_memberships(0);
    settled = loop_.settle();
    history_.note(loop_.revision_of(0), 0);
  });
  std::vector<Decision> proposals;
  for (std::size_t camera = 0; camera < cameras_.size(); ++camera) {
    proposals.push_back(cameras_[camera]->configure(settled.value().spec().cameras[camera].control));
  }
  mailbox_.call([&] {
    loop_.start(proposals);
    begin_run(sets);
  });
}

Seconds Coordinator::warm_up_of(std::size_t camera) const {
  const RigCamera& spec = rig().cameras[camera];
  const auto& mode = spec.source->info().mode;
  return spec.spec.period * (mode ? mode->bad_first_frames : 0);
}

SetAssembler Coordinator::make_assembler(Time epoch) const {
  std::vector<SetAssembler::Camera> timings;
  for (const RigCamera& camera : rig().cameras) {
    timings.push_back({camera.spec.period, camera.deadline, joined_[timings.size()]});
  }
  return {timings, epoch};
}

void Coordinator::begin_run(std::optional<SetIndex> sets) {
  // Sensors start early by their bad first frames, so that the first set is whole.
  Seconds warm_up{};
  for (std::size_t camera = 0; camera < cameras_.size(); ++camera) {
    warm_up = std::max(warm_up, warm_up_of(camera));
  }
  const Time epoch = engine_.runtime.now() + to_duration(warm_up);
  ++run_number_;
  run_ = std::make_unique<Run>(Run{epoch, make_assembler(epoch)});
  run_->assembler.end_at(sets.value_or(INT64_MAX));
  await_live_cameras(*run_);
  idle_ = false;
  engine_.queue.begin_run();
  engine_.isps.set_active(engine_.first_camera, joined_);
  for (std::size_t camera = 0; camera < cameras_.size(); ++camera) {
    if (joined_[camera]) {
      start_camera(*run_, camera, epoch);
    }
  }
  advance();
}

// Real cameras take different times to start. Sets begin once all stream, or after a timeout.
void Coordinator::await_live_cameras(Run& run) {
  constexpr std::chrono::seconds longest_wait(3);
  for (std::size_t camera = 0; camera < cameras_.size(); ++camera) {
    if (joined_[camera] && rig().cameras[camera].source->info().live) {
      run.awaited.resize(cameras_.size());
      run.awaited[camera] = true;
    }
  }
  if (!run.awaited.empty()) {
    mailbox_.send_at(run.epoch + longest_wait, [this, number = run_number_] {
      if (Run* same_run = current(number); same_run != nullptr && !same_run->awaited.empty()) {
        // The frames of this moment have been let go.
        begin_sets(*same_run, engine_.runtime.now() + to_duration(same_run->assembler.period()));
        advance();
      }
    });
  }
}

void Coordinator::begin_sets(Run& run, Time epoch) {
  const SetIndex end = run.assembler.end();
  run.awaited.clear();
  run.epoch = epoch;
  run.assembler = make_assembler(epoch);
  run.assembler.end_at(end);
}

void Coordinator::start_camera(const Run& run, std::size_t camera, Time first_set) {
  const StreamStart start{.first_frame = first_set - to_duration(warm_up_of(camera)),
                          .epoch = run.epoch,
                          .triggered = rig().sync == Synchronisation::trigger,
                          .set_period = shortest_period(rig()),
                          .run = run.identity,
                          .deadline = rig().cameras[camera].deadline};
  cameras_[camera]->start(run_number_, start, loop_.decisions()[camera]);
}

void Coordinator::stop() {
  mailbox_.call([&] {
    if (run_) {
      run_->assembler.end_at(run_->assembler.begun());
      advance();
    }
  });
  engine_.runtime.wait_until([&] { return idle_.load(); });
  for (const auto& camera : cameras_) {
    camera->drain();
  }
  // Arrivals that are still in the mailbox hold frames, which their drivers need back.
  mailbox_.call([] {});
}

void Coordinator::end_run() {
  if (!run_) {
    return;
  }
  for (const auto& camera : cameras_) {
    camera->stop();
  }
  run_.reset();
  engine_.isps.set_active(engine_.first_camera, std::vector<bool>(cameras_.size()));
  engine_.queue.end_run();
  idle_ = true;
  engine_.runtime.wake();
}

void Coordinator::set_joined(std::size_t camera, bool joined) {
  mailbox_.call([&] {
    change_membership(camera, joined);
    if (run_) {
      advance();
    }
  });
}

void Coordinator::change_membership(std::size_t camera, bool joined) {
  const bool changed = joined_[camera] != joined;
  joined_[camera] = joined;
  if (!changed || !run_) {
    return;
  }
  engine_.isps.set_active(engine_.first_camera, joined_);
  notices_.push_back({camera, std::string(joined ? joined_notice : left_notice)});
  if (joined) {
    const auto warm_up_sets = static_cast<SetIndex>(std::ceil(warm_up_of(camera) / run_->assembler.period()));
    const SetIndex first = run_->assembler.begun() + warm_up_sets + 1;
    run_->assembler.join(camera, first);
    start_camera(*run_, camera, run_->assembler.time_of(first));
  } else {
    run_->assembler.leave(camera);
    cameras_[camera]->stop();
  }
}

void Coordinator::apply_scheduled_settings(SetIndex set) {
  try {
    if (auto revision = settings_.apply_scheduled(set)) {
      loop_.offer(std::move(*revision));
    }
  } catch (const InputError& error) {
    notices_.push_back({std::nullopt, std::string("keeps its settings, since a change failed: ") + error.what()});
  }
}

void Coordinator::apply_scheduled_memberships(SetIndex set) {
  for (const auto& [camera, joined] : settings_.take_scheduled_memberships(set)) {
    change_membership(camera, joined);
  }
}

void Coordinator::revise(Revision revision) {
  mailbox_.call([&] { loop_.offer(std::move(revision)); });
}

std::optional<SetIndex> Coordinator::wait_for(std::int64_t revision) {
  engine_.runtime.wait_until([&] { return idle_ || history_.first_set_of(revision); });
  return history_.first_set_of(revision);
}

GroupStatus Coordinator::status() const {
  GroupStatus status;
  mailbox_.call([&] { status = counter_.status(); });
  return status;
}

std::string Coordinator::learned() const {
  std::string text;
  mailbox_.call([&] { text = loop_.learned(); });
  return text;
}

}  // namespace chorus
