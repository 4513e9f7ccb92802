#include "hw/src/sim/sim_sensor.hpp"

#include <numeric>
#include <utility>

#include "core/src/values/hash.hpp"
#include "hw/src/sim/readout.hpp"

namespace chorus {

SimSensor::SimSensor(std::shared_ptr<const Unit> unit, std::shared_ptr<std::atomic<bool>> jam)
    : unit_(std::move(unit)), jam_(std::move(jam)), retina_(*unit_) {
  // The first look at a scene is slow, and must not fall into a frame on the real clock.
  static_cast<void>(retina_.light({}));
}

void SimSensor::start(SensorHost& host, const StreamStart& start) {
  const Seconds phase{start.triggered ? 0 : unit_->truth.phase_us * 1e-6};
  run_ = std::make_unique<Run>(Run{host, start, start.first_frame - start.epoch + phase, unit_->truth.first_sequence});
  *jam_ = false;
  reset(*run_, start.registers);
  schedule(*run_);
}

void SimSensor::reset(Run& run, const Registers& registers) const {
  constexpr std::size_t history = 16;
  run.held.assign(history, registers);
  run.bad_frames_left = unit_->mode.bad_first_frames;
}

Registers SimSensor::write(const Registers& registers) {
  if (!unit_->script.suffers(Fault::lost_write, run_->clock)) {
    run_->held.front() = registers;
  }
  return run_->held.front();
}

void SimSensor::schedule(Run& run) {
  run.host.schedule(run.start.epoch + to_duration(run.clock), [this, &run] { end_frame(run); });
}

void SimSensor::end_frame(Run& run) {
  const Script& script = unit_->script;
  const bool unplugged = script.suffers(Fault::unplug, run.clock);
  const bool resetting = script.suffers(Fault::garbage, run.clock);
  if (unplugged && !run.unplugged) {
    run.host.on_unplugged();
  } else if (!unplugged && (run.unplugged || (resetting && !run.resetting))) {
    run.sequence = 0;
    reset(run, run.host.on_restart());
  }
  run.unplugged = unplugged;
  run.resetting = resetting;

  run.held.push_front(run.held.front());
  run.held.pop_back();
  const SensorMode& mode = unit_->mode;
  const auto held = [&](int delay) { return run.held[static_cast<std::size_t>(delay)]; };
  Registers registers{held(mode.delays.exposure).exposure_lines, held(mode.delays.gain).gain_code,
                      held(mode.delays.frame_length).frame_lines};
  registers.exposure_lines = std::min(registers.exposure_lines, registers.frame_lines - mode.margin_lines);
  if (!unplugged && !script.suffers(Fault::stall, run.clock)) {
    if (!script.suffers(Fault::drop, run.clock)) {
      deliver(run, registers);
    }
    run.sequence += script.suffers(Fault::repeat_sequence, run.clock) ? 0 : 1;
    --run.bad_frames_left;
  }
  ++run.frames;
  run.clock += mode.line_time * registers.frame_lines / (run.start.triggered ? 1 : 1 + unit_->truth.clock_ppm * 1e-6);
  schedule(run);
}

void SimSensor::deliver(Run& run, const Registers& registers) {
  constexpr Seconds clock_jump{3600};
  const Script& script = unit_->script;
  // The data sheet owns up to the first frames after a reset. The driver flags any further ones.
  const bool warming_up = run.bad_frames_left > 0;
  const bool corrupt = script.suffers(Fault::corrupt, run.clock) || (run.resetting && !warming_up);
  const std::shared_ptr<Image> image = run.host.buffer();
  if (image) {
    expose(run, registers, warming_up || corrupt, *image);
  }
  if (!script.suffers(Fault::freeze_clock, run.clock)) {
    const Seconds jitter{unit_->truth.jitter_us * 1e-6 * (2 * unit_interval(scramble(~unit_->seed + run.frames)) - 1)};
    const Seconds jump = script.suffers(Fault::jump_clock, run.clock) ? clock_jump : Seconds{};
    run.last_timestamp = run.start.epoch + to_duration(run.clock + jitter + jump);
  }
  if (script.suffers(Fault::stuck_job, run.clock)) {
    *jam_ = true;
  }
  run.host.on_frame({image, run.sequence, run.last_timestamp, corrupt});
}

void SimSensor::expose(const Run& run, const Registers& registers, bool garbage, Image& image) {
  const SensorDescription& sensor = unit_->sensor;
  const Exposure exposure = unit_->mode.exposure(registers);
  const std::vector<float>& light = retina_.light(run.clock);
  const double largest = (1 << unit_->format.bits) - 1;
  Readout readout{.electrons_per_light = static_cast<float>(unit_->script.light(run.clock) * exposure.time.count() *
                                                            sensor.sensitivity * sensor.full_well),
                  .read_variance = static_cast<float>(sensor.read_noise * sensor.read_noise),
                  .codes_per_electron =
                      static_cast<float>(exposure.analog_gain * largest * (1 - sensor.black_level) / sensor.full_well),
                  .black = static_cast<float>(largest * sensor.black_level),
                  .largest_code = static_cast<float>(largest)};
  if (unit_->script.suffers(Fault::cover, run.clock)) {
    // Mud lets a little light through, and no picture.
    constexpr double let_through = 0.03;
    const double mean = std::accumulate(light.begin(), light.end(), 0.0) / static_cast<double>(light.size());
    readout.stray_electrons = static_cast<float>(let_through * mean) * std::exchange(readout.electrons_per_light, 0);
  }
  if (garbage) {
    readout = {0, 1, 1, readout.largest_code / 2, 0, readout.largest_code};
  }
  const Size size = image.size();
  const std::uint32_t seed = scramble(unit_->seed + run.frames);
  std::vector<std::uint16_t> narrow(unit_->format.bits > 8 ? 0 : static_cast<std::size_t>(size.width));
  for (int y = 0; y < size.height; ++y) {
    const std::span row(&light[size.index(0, y)], static_cast<std::size_t>(size.width));
    read_out(readout, row, seed + static_cast<std::uint32_t>(size.index(0, y)),
             narrow.empty() ? reinterpret_cast<std::uint16_t*>(image.row(y)) : narrow.data());
    std::ranges::copy(narrow, image.row(y));
  }
}

}  // namespace chorus
