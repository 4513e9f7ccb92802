#pragma once

#include <atomic>

#include "core/internal/base/pool.hpp"
#include "group/internal/rig_spec.hpp"
#include "group/src/actors/messages.hpp"
#include "sync/internal/frame_clock.hpp"
#include "sync/internal/isp_actor.hpp"
#include "sync/internal/plan.hpp"

namespace chorus {

/// A camera's open devices.
struct CameraDevices {
  struct Part {
    FramePart columns;
    IspActor* isp;
    std::shared_ptr<Isp> context;
  };

  std::unique_ptr<Sensor> sensor;
  std::vector<Part> parts;
};

/// Runs one sensor and its context. The public calls are safe from any thread, and return at once unless they say so.
class CameraActor final : SensorHost {
 public:
  struct Setup {
    std::size_t index;
    const RigCamera& camera;
    const Placement& placement;
    bool locked;
    bool keep_inputs;
  };

  CameraActor(Runtime& runtime, const Setup& setup, CameraDevices devices, CameraListener& listener);
  ~CameraActor() override;
  CameraActor(const CameraActor&) = delete;
  CameraActor& operator=(const CameraActor&) = delete;

  /// Only before the first start.
  [[nodiscard]] const Decision& opening() const { return context_.proposal(); }

  /// Waits, and returns what the camera then proposes. Not for use by actors.
  [[nodiscard]] Decision configure(const std::shared_ptr<const ControlSettings>& settings);
  void start(RunNumber run, StreamStart start, Decision decision);
  void stop();
  void develop(Order order);
  void commit(Commitment commitment);

  /// Waits until all that was sent before has been done. Not for use by actors.
  void drain() const {
    mailbox_.call([] {});
  }
  /// Waits for a running task, and drops all later ones. Not for use by actors.
  void close() const { mailbox_.close(); }

 private:
  /// What is known of the sensor since it last began to stream.
  struct Stream {
    FrameClock clock;
    FrameClock::Tick last;
    std::optional<DelayedControls> controls;
    std::optional<PhaseLock> lock;
    Seconds period{};
    bool begun = false;
    bool writes_failing = false;
    std::optional<Actuators> actuators;
  };
  struct Job;

  [[nodiscard]] Time now() const override { return runtime_.now(); }
  void schedule(Time when, std::function<void()> task) override;
  [[nodiscard]] std::shared_ptr<void> watch(int descriptor, std::function<void()> task) override {
    return mailbox_.watch(descriptor, std::move(task));
  }
  [[nodiscard]] std::shared_ptr<Image> buffer() override { return inputs_.acquire(); }
  void on_frame(Frame frame) override;
  void notify(std::string text) override;
  [[nodiscard]] Registers on_restart() override;

  void halt();
  void begin_stream();
  void drive_sensor(const SensorMode& mode, DelayedControls& controls, Arrival& arrival);
  void actuate();
  void submit(const Order& order);
  void conclude(Job& job, IspActor::Outcome outcome);

  Runtime& runtime_;
  Mailbox mailbox_;
  CameraListener& listener_;
  std::size_t index_;
  SourceInfo source_;
  Seconds period_;
  bool locked_;
  bool keep_inputs_;
  CameraDevices devices_;
  Pool<Image> inputs_;
  Pool<Image> pictures_;
  Pool<Statistics> statistics_;
  Context context_;

  std::atomic<std::int64_t> streaming_{0};  ///< Odd while the sensor runs; never the same for two starts.
  RunNumber run_ = 0;
  Registers wanted_;
  std::optional<Beat> beat_;
  Stream stream_;
  int unreported_ = 0;  ///< Frames that the coordinator had no room to hear of.
};

}  // namespace chorus
