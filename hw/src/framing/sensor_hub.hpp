#pragma once

#include <cstdint>
#include <deque>
#include <map>
#include <mutex>
#include <variant>

#include "chorus/core/devices.hpp"
#include "hw/src/devices/growing_pool.hpp"

namespace chorus {

/// Runs one sensor for several cameras, for as long as any of them is there.
///
/// The sensor's tasks and watches run on the actor of one camera, the driver, and move to another when that leaves. So
/// the sensor sees one host, whose calls never overlap. What it reports is queued for each camera's own actor.
class SensorHub final : SensorHost {
 public:
  SensorHub(const Source& source, std::size_t cameras);

  /// Call both from the camera's actor. `camera` stays valid until `leave` returns.
  void join(SensorHost& camera, const StreamStart& start);
  void leave(SensorHost& camera);

 private:
  struct EmptySlot {
    FrameSlot slot;
    Loss reason;
  };
  struct Restart {};
  using Report = std::variant<Frame, EmptySlot, std::string, Restart>;

  struct Member {
    SensorHost* host;
    std::deque<Report> reports;
  };
  struct Timer {
    Time when;
    std::function<void()> task;
  };
  struct Watch {
    int descriptor;
    std::function<void()> task;
    std::shared_ptr<void> at_driver;
  };

  [[nodiscard]] Time now() const override;
  void schedule(Time when, std::function<void()> task) override;
  [[nodiscard]] std::shared_ptr<void> watch(int descriptor, std::function<void()> task) override;
  [[nodiscard]] std::shared_ptr<Image> buffer() override { return buffers_.acquire(); }
  void on_frame(Frame frame) override { broadcast(std::move(frame)); }
  void on_empty_slot(const FrameSlot& slot, Loss reason) override { broadcast(EmptySlot{slot, reason}); }
  void notify(std::string text) override { broadcast(std::move(text)); }
  [[nodiscard]] Registers on_restart() override;

  void run_timer(std::uint64_t id);
  void renew_watches(SensorHost& driver);
  void broadcast(const Report& report);
  void deliver_next(SensorHost& camera);

  // These need `mutex_`.
  void hand_over(SensorHost& driver);
  void enqueue(Member& member, Report report);

  std::size_t cameras_;
  std::mutex membership_;  ///< Held while a camera joins or leaves, and so while the sensor starts or stops.

  /// Guards the next six. It is never held while the sensor runs, whose threads schedule tasks even as it stops.
  mutable std::mutex mutex_;
  std::vector<Member> members_;
  SensorHost* driver_ = nullptr;
  std::map<std::uint64_t, Timer> timers_;
  std::uint64_t next_timer_ = 0;
  Time first_frame_;
  /// The first reports, while cameras that start with the sensor may still come. Each starts on its own actor.
  std::optional<std::vector<Report>> opening_;

  // Only the driver's actor uses these.
  std::vector<std::weak_ptr<Watch>> watches_;
  GrowingPool buffers_;
  std::unique_ptr<Sensor> sensor_;
};

}  // namespace chorus
