#pragma once

#include <atomic>
#include <variant>

#include "chorus/group/engine.hpp"
#include "core/internal/base/pool.hpp"
#include "group/internal/rig_spec.hpp"
#include "group/src/actors/camera_buffers.hpp"
#include "group/src/actors/messages.hpp"
#include "group/src/actors/notice_limiter.hpp"
#include "group/src/actors/scheduled_tasks.hpp"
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
  std::unique_ptr<Meter> meter;  ///< Null if the ISP measures the frames.
};

/// Connects one `CameraLoop` to its sensor, its meter, its ISP and the coordinator.
/// The public calls are safe from any thread, and return at once unless they say so.
class CameraActor final : SensorHost {
 public:
  struct Setup {
    std::size_t index;
    const RigCamera& camera;
    const Placement& placement;
    bool phase_locked;
    const EngineOptions& options;
  };

  CameraActor(Runtime& runtime, const Setup& setup, CameraDevices devices, CameraListener& listener);
  ~CameraActor() override;
  CameraActor(const CameraActor&) = delete;
  CameraActor& operator=(const CameraActor&) = delete;

  /// Only before the first start.
  [[nodiscard]] const Decision& opening() const { return loop_.proposal(); }

  /// Waits, and returns what the camera then proposes. Not for use by actors.
  [[nodiscard]] Decision configure(const std::shared_ptr<const ControlSettings>& settings);
  void start(RunNumber run, StreamStart start, Decision decision);
  void stop();
  void measure(MeasureRequest request);
  void process(ProcessRequest request);
  /// `receipt` is let go once the command has been queued for the sensor.
  void apply(CameraCommand command, std::shared_ptr<void> receipt);

  /// Waits until all that was sent before has been done, and the ISPs are finished with this camera's frames.
  /// Not for use by actors.
  void drain();
  /// Waits for a running task, and drops all later ones. Not for use by actors.
  void close() const { mailbox_.close(); }

 private:
  struct Job;
  using Conversion = std::shared_ptr<const Image> (CameraBuffers::*)(std::shared_ptr<const Image>);

  [[nodiscard]] Time now() const override { return runtime_.now(); }
  void schedule(Time when, std::function<void()> task) override;
  [[nodiscard]] std::shared_ptr<void> watch(int descriptor, std::function<void()> task) override {
    return mailbox_.watch(descriptor, std::move(task));
  }
  [[nodiscard]] std::shared_ptr<Image> buffer() override { return buffers_.free_frame(); }
  void on_frame(Frame frame) override;
  void on_empty_slot(const FrameSlot& slot, Loss reason) override {
    listener_.slot_is_empty(index_, {run_, slot, reason});
  }
  void on_written(const Registers& held) override;
  void notify(std::string text) override;
  [[nodiscard]] Registers on_restart() override;

  void stop_sensor();
  void report_notices();
  void actuate();
  [[nodiscard]] std::shared_ptr<const Image> keep_input(const std::shared_ptr<const Image>& image);
  [[nodiscard]] MeasureResult run_meter(MeasureRequest request);
  [[nodiscard]] std::shared_ptr<Statistics> statistics_for_isp();
  void submit(const ProcessRequest& request);
  void send_to_isps(const std::shared_ptr<Job>& job, IspJob work, const ProcessRequest& request);
  void finish_part(Job& job, const IspActor::Result& result);
  void conclude(Job& job);
  void report_fault(const std::string& text);
  /// Converts an image with one of `CameraBuffers`' calls. Returns nothing, after reporting why, if that is impossible.
  [[nodiscard]] std::optional<std::shared_ptr<const Image>> convert(Conversion conversion,
                                                                    std::shared_ptr<const Image> image);

  Runtime& runtime_;
  Mailbox mailbox_;
  CameraListener& listener_;
  std::size_t index_;
  SourceInfo source_;
  Seconds period_;
  bool defers_correction_;
  bool keep_inputs_;
  int frames_held_;
  CameraDevices devices_;
  CameraBuffers buffers_;
  Pool<Statistics> statistics_;
  /// Tells the ISP the grid if a meter measures. An ISP may fill it all the same, and nobody reads that.
  std::shared_ptr<Statistics> unread_statistics_;
  /// These bound the frames that the consumer holds, so that a buffer is left to capture into.
  Pool<std::monostate> input_slots_;
  CameraLoop loop_;

  ScheduledTasks sensor_tasks_;
  NoticeLimiter fault_notices_;
  bool streaming_ = false;
  std::atomic<int> parts_in_isps_{0};
  std::atomic<bool> draining_{false};
  RunNumber run_ = 0;
  int unreported_ = 0;  ///< Frames that the coordinator had no room to hear of.
};

}  // namespace chorus
