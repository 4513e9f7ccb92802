#include "hw/src/sim/sim_sensor.hpp"

#include <utility>

#include "core/internal/base/hash.hpp"
#include "core/internal/sensor/registers.hpp"

namespace chorus {

SimSensor::SimSensor(std::shared_ptr<const SimulatedUnit> unit, std::shared_ptr<std::atomic<bool>> hang_next_job)
    : unit_(std::move(unit)), hang_next_job_(std::move(hang_next_job)), imager_(*unit_) {
  if (unit_->processed) {
    onboard_isp_ = std::make_unique<OnboardIsp>(*unit_);
    onboard_isp_->settle(imager_, {});
  }
}

void SimSensor::start(SensorHost& host, const StreamStart& start) {
  const Seconds phase{start.triggered ? 0 : unit_->truth.phase_us * 1e-6};
  run_ = std::make_unique<Run>(Run{host, start, start.first_frame - start.epoch + phase, unit_->truth.first_sequence});
  *hang_next_job_ = false;
  reset(*run_, start.registers);
  schedule_frame_end(*run_);
}

void SimSensor::reset(Run& run, const Registers& registers) const {
  // More than the longest delay that a description can name.
  constexpr std::size_t history = 16;
  run.held.assign(history, onboard_isp_ ? onboard_isp_->registers() : registers);
  run.bad_frames_left = unit_->mode.bad_first_frames;
}

Registers SimSensor::write(const Registers& registers) {
  if (!unit_->schedule.has_fault(Fault::lost_write, run_->clock)) {
    run_->held.front() = registers;
  }
  return run_->held.front();
}

void SimSensor::schedule_frame_end(Run& run) {
  run.host.schedule(run.start.epoch + to_duration(run.clock), [this, &run] { end_frame(run); });
}

void SimSensor::follow_resets(Run& run) const {
  const bool unplugged = unit_->schedule.has_fault(Fault::unplug, run.clock);
  const bool resetting = unit_->schedule.has_fault(Fault::garbage, run.clock);
  if (unplugged && !run.unplugged) {
    run.host.notify("was unplugged");
  } else if (!unplugged && (run.unplugged || (resetting && !run.resetting))) {
    run.sequence = 0;
    reset(run, run.host.on_restart());
  }
  run.unplugged = unplugged;
  run.resetting = resetting;
}

Registers SimSensor::latch_registers(Run& run) const {
  run.held.push_front(run.held.front());
  run.held.pop_back();
  const auto held = [&](int delay) { return run.held[static_cast<std::size_t>(delay)]; };
  const ControlDelays& delays = unit_->truth.delays;
  Registers registers = held(delays.frame_length);
  take_shutter(held(delays.exposure), registers);
  take_gain(held(delays.gain), registers);
  registers.exposure_lines = std::min(registers.exposure_lines, registers.frame_lines - unit_->mode.margin_lines);
  return registers;
}

void SimSensor::end_frame(Run& run) {
  const EventSchedule& schedule = unit_->schedule;
  const SensorMode& mode = unit_->mode;
  follow_resets(run);
  const Registers registers = latch_registers(run);
  imager_.mechanics().advance();
  if (!run.unplugged && !schedule.has_fault(Fault::stall, run.clock)) {
    if (!schedule.has_fault(Fault::drop, run.clock)) {
      deliver(run, registers);
    }
    run.sequence += schedule.has_fault(Fault::repeat_sequence, run.clock) ? 0 : 1;
    --run.bad_frames_left;
  }
  ++run.frames;
  run.clock += mode.line_time * registers.frame_lines / (run.start.triggered ? 1 : 1 + unit_->truth.clock_ppm * 1e-6);
  schedule_frame_end(run);
}

void SimSensor::deliver(Run& run, const Registers& registers) {
  constexpr Seconds clock_jump{3600};
  const EventSchedule& schedule = unit_->schedule;
  // The bad first frames after a reset are in the data sheet, so the driver flags only garbage that lasts longer.
  const bool warming_up = run.bad_frames_left > 0;
  const bool corrupt = schedule.has_fault(Fault::corrupt, run.clock) || (run.resetting && !warming_up);
  const std::shared_ptr<Image> image = run.host.buffer();
  const Imager::Shot shot{registers, run.clock, scramble(unit_->seed + run.frames), warming_up || corrupt};
  if (onboard_isp_) {
    onboard_isp_->capture(imager_, shot, image.get());
    write(onboard_isp_->registers());
  } else if (image) {
    imager_.expose(shot, *image);
  }
  if (!schedule.has_fault(Fault::freeze_clock, run.clock)) {
    const Seconds jitter{unit_->truth.jitter_us * 1e-6 * (2 * unit_interval(scramble(~unit_->seed + run.frames)) - 1)};
    const Seconds jump = schedule.has_fault(Fault::jump_clock, run.clock) ? clock_jump : Seconds{};
    run.last_timestamp = run.start.epoch + to_duration(run.clock + jitter + jump);
  }
  if (schedule.has_fault(Fault::stuck_job, run.clock)) {
    *hang_next_job_ = true;
  }
  run.host.on_frame({image, run.sequence, run.last_timestamp, corrupt});
}

}  // namespace chorus
