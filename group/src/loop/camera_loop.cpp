#include "group/src/loop/camera_loop.hpp"

#include <cmath>

namespace chorus {
namespace {

WriteHistory write_history(const SensorMode& mode, const DelayedControls& controls, FrameIndex frame) {
  WriteHistory history{frame};
  for (int delay = 1; delay <= WriteHistory::longest_delay; ++delay) {
    history.held[delay - 1] = mode.exposure(controls.held_after(frame - delay));
  }
  return history;
}

}  // namespace

CameraLoop::CameraLoop(const RigCamera& camera, bool phase_locked, bool explaining)
    : mode_(camera.source->info().mode),
      uncontrolled_exposure_(camera.source->info().fixed_exposure),
      fixed_exposure_(uncontrolled_exposure_),
      period_(camera.spec.period),
      phase_locked_(phase_locked),
      context_(camera.spec, camera.source->info(), camera.control) {
  context_.set_explaining(explaining);
}

Registers CameraLoop::start(const Decision& decision) {
  wanted_ = context_.commit(decision);
  common_phase_.reset();
  begin_stream();
  return wanted_;
}

Registers CameraLoop::restart() {
  notices_.emplace_back("has restarted its stream");
  begin_stream();
  return wanted_;
}

void CameraLoop::begin_stream() {
  stream_ = {.frame_length = period_, .last_write = wanted_};
  if (mode_) {
    stream_.controls.emplace(mode_->delays, wanted_);
    if (phase_locked_) {
      stream_.lock.emplace(*mode_);
    }
  }
}

CapturedFrame CameraLoop::begin_frame(const FrameMetadata& metadata) {
  const FrameClock::Tick tick =
      metadata.trusted
          ? FrameClock::Tick{stream_.last_frame ? stream_.last_frame->index + 1 : 0, metadata.timestamp}
          : stream_.clock.tick(metadata.sequence, metadata.timestamp, metadata.arrival, stream_.frame_length);
  stream_.last_frame = tick;
  if (tick.fault == FrameClock::Fault::frozen) {
    notices_.emplace_back("has timestamps that stand still; its frames are timed by their arrival");
  } else if (tick.fault == FrameClock::Fault::jumped) {
    notices_.emplace_back("has timestamps that jumped; they are put right by the frames' arrival");
  }

  CapturedFrame frame{.index = tick.index,
                      .lost_before = tick.lost,
                      .warming_up = mode_ && tick.index < mode_->bad_first_frames,
                      .period = period_,
                      .capture = {fixed_exposure_, tick.time},
                      .phase = {tick.time, period_}};
  if (mode_ && stream_.controls) {
    advance_controls(*mode_, *stream_.controls, metadata.exposure.has_value(), frame);
  }
  if (const auto& reported = metadata.exposure) {
    frame.capture.exposure = uncontrolled_exposure_ = *reported;
  }
  context_.complete(frame.capture);
  return frame;
}

void CameraLoop::advance_controls(const SensorMode& mode, DelayedControls& controls, bool reports_exposure,
                                  CapturedFrame& frame) {
  const Registers in_force = controls.begin_frame(frame.index);
  stream_.frame_length = mode.line_time * in_force.frame_lines;
  // The phase lock adds at most a tenth to a frame. Only more than that is a change of rate.
  const bool slowed = in_force.frame_lines > mode.frame_lines + mode.frame_lines / 8;
  frame.period = slowed ? stream_.frame_length : period_;

  int extra_lines = 0;
  if (stream_.lock) {
    stream_.lock->observe(frame.index, frame.capture.time, controls);
    frame.phase = stream_.lock->natural();
    extra_lines = common_phase_ ? stream_.lock->extra_lines(*common_phase_) : 0;
  }
  frame.capture.exposure = mode.exposure(in_force);
  stream_.last_write = controls.next_write(extra_lines);
  if (!reports_exposure && WriteHistory::covers(mode.delays)) {
    frame.capture.writes = write_history(mode, controls, frame.index);
    stream_.last_write = context_.probe_delays(stream_.last_write);
  }
  frame.write = stream_.last_write;
  controls.written(stream_.last_write);
}

void CameraLoop::confirm_write(const Registers& held) {
  if (!mode_ || !stream_.controls) {
    return;
  }
  stream_.controls->written(held);
  Registers rounded = held;
  if (std::abs(held.exposure_lines - stream_.last_write.exposure_lines) < mode_->line_step) {
    rounded.exposure_lines = stream_.last_write.exposure_lines;
  }
  if (rounded != stream_.last_write) {
    const FrameIndex frame = stream_.last_frame ? stream_.last_frame->index : -1;
    // A run of failures is reported once.
    if (!stream_.last_failed_write || *stream_.last_failed_write < frame - 1) {
      notices_.emplace_back("lost a control write; it is sent again");
    }
    stream_.last_failed_write = frame;
  }
}

IspParameters CameraLoop::meter_parameters(const Capture& capture,
                                           const std::shared_ptr<const ControlSettings>& settings) {
  context_.configure(settings);
  return context_.isp_parameters(proposal(), capture).parameters;
}

Observation CameraLoop::observe(std::shared_ptr<const Statistics> statistics, const Capture& capture,
                                const std::shared_ptr<const ControlSettings>& settings) {
  context_.configure(settings);
  Observation observation = context_.observe(std::move(statistics), capture);
  if (mode_ && observation.delays && stream_.controls) {
    mode_->delays = *observation.delays;
    stream_.controls->set_delays(mode_->delays);
  }
  return observation;
}

void CameraLoop::apply(const CameraCommand& command) {
  wanted_ = context_.commit(command.decision);
  common_phase_ = command.phase;
  if (stream_.controls) {
    FrameIndex first = 0;
    if (const auto& last = stream_.last_frame) {
      first = last->index + static_cast<FrameIndex>(std::ceil((command.from - last->time) / stream_.frame_length));
    }
    stream_.controls->request(wanted_, first);
  }
}

Capture CameraLoop::next_capture(int skipped) const {
  Exposure exposure = uncontrolled_exposure_;
  if (mode_ && stream_.controls) {
    DelayedControls controls = *stream_.controls;
    exposure = mode_->exposure(controls.begin_frame(stream_.last_frame ? stream_.last_frame->index + 1 + skipped : 0));
  }
  return {.exposure = exposure, .night = !actuators().ir_cut};
}

std::optional<Actuators> CameraLoop::take_actuation() {
  if (!stream_.last_frame || stream_.actuated == actuators()) {
    return std::nullopt;
  }
  return stream_.actuated = actuators();
}

}  // namespace chorus
