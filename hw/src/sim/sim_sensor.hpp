#pragma once

#include <atomic>
#include <deque>

#include "hw/src/sim/imager.hpp"
#include "hw/src/sim/onboard_isp.hpp"

namespace chorus {

/// A sensor and its driver, with their timing and their faults.
class SimSensor final : public Sensor {
 public:
  /// `hang_next_job` is set to make the camera's next ISP job hang.
  SimSensor(std::shared_ptr<const SimulatedUnit> unit, std::shared_ptr<std::atomic<bool>> hang_next_job);

  void start(SensorHost& host, const StreamStart& start) override;
  void stop() override { run_.reset(); }
  Registers write(const Registers& registers) override;
  void actuate(const Actuators& actuators) override { imager_.mechanics().command(actuators); }

 private:
  struct Run {
    SensorHost& host;
    StreamStart start;
    Seconds clock;  ///< When the current frame ends, from the epoch.
    std::uint32_t sequence = 0;
    std::uint32_t frames = 0;
    std::deque<Registers> held;  ///< The registers after each of the last frames, the newest first.
    int bad_frames_left = 0;
    bool unplugged = false;
    bool resetting = false;
    Time last_timestamp;
  };

  void reset(Run& run, const Registers& registers) const;
  void schedule_frame_end(Run& run);
  /// Restarts the stream when the sensor is plugged in again, or resets.
  void follow_resets(Run& run) const;
  /// Moves the register history on by a frame, and returns what is in force for that frame.
  [[nodiscard]] Registers latch_registers(Run& run) const;
  void end_frame(Run& run);
  void deliver(Run& run, const Registers& registers);

  std::shared_ptr<const SimulatedUnit> unit_;
  std::shared_ptr<std::atomic<bool>> hang_next_job_;
  Imager imager_;
  std::unique_ptr<OnboardIsp> onboard_isp_;  ///< Null in a raw camera.
  std::unique_ptr<Run> run_;
};

}  // namespace chorus
