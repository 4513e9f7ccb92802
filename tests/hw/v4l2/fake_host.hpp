#pragma once

#include <map>

#include "core/internal/base/raw_rows.hpp"
#include "group/internal/rig_spec.hpp"
#include "hw/src/devices/builtin_devices.hpp"
#include "sync/internal/delayed_controls.hpp"
#include "tests/support/kernel/boards.hpp"

namespace chorus::test {

/// The one camera of a `small_board`.
[[nodiscard]] inline Rig small_rig(const std::shared_ptr<FakeKernel>& kernel,
                                   const std::vector<std::string>& changes = {}) {
  return Rig::parse(
      "[[camera]]\nname = 'a'\nfps = 25\nsensor = 'imx219'\nsource = { type = 'v4l2', device = 'csi capture', "
      "sensor_device = 'imx219 1-0010' }",
      "rig.toml", builtin_devices(1, kernel), changes);
}

[[nodiscard]] inline int last_code(const Image& frame) {
  RawRows rows(frame);
  return reinterpret_cast<const std::uint16_t*>(rows(0, frame.size().height - 1))[frame.size().width - 1];
}

/// Plays the actor of a board's first camera, on a clock of its own.
class FakeHost final : public SensorHost {
 public:
  /// A frame as it was when it came. Its buffer goes back to the driver at once.
  struct Seen : Frame {
    bool in_driver_buffer = false;
    int dmabuf = -1;
  };

  FakeHost(std::shared_ptr<FakeBoard> fake, const Rig& rig)
      : board(std::move(fake)),
        source(rig.spec().cameras[0].source),
        mode(source->info().mode.value_or(SensorMode{})),
        sensor(source->open_sensor()) {
    sensor->start(*this, {.registers = controls.latest()});
  }
  explicit FakeHost(const std::shared_ptr<FakeBoard>& fake, const std::vector<std::string>& changes = {})
      : FakeHost(fake, small_rig(fake, changes)) {}

  /// With `late`, a frame is handed over only once the next has started.
  void run_frame(std::uint32_t flags = 0, bool late = false) {
    board->captures[0]->start_frame();
    wake();
    now_ += std::chrono::milliseconds(40);
    board->captures[0]->end_frame(now_, flags);
    if (!late) {
      wake();
    }
    while (!tasks_.empty() && tasks_.begin()->first <= now_) {
      tasks_.extract(tasks_.begin()).mapped()();
      ++tasks_run;
    }
  }

  [[nodiscard]] Time now() const override { return now_; }
  void schedule(Time when, std::function<void()> task) override { tasks_.emplace(when, std::move(task)); }
  [[nodiscard]] std::shared_ptr<void> watch(int /*descriptor*/, std::function<void()> task) override {
    const auto held = std::make_shared<std::function<void()>>(std::move(task));
    watcher_ = held;
    return held;
  }
  [[nodiscard]] std::shared_ptr<Image> buffer() override { return std::make_shared<Image>(source->info().format); }
  void notify(std::string text) override { notices += text + "; "; }
  [[nodiscard]] Registers on_restart() override {
    notices += "restarted; ";
    return controls.latest();
  }
  void on_written(const Registers& held) override { controls.written(held); }
  void on_frame(Frame frame) override {
    if (source->info().mode) {
      believed.push_back(mode.exposure(controls.begin_frame(std::ssize(frames))).total() / mode.line_time);
      controls.written(sensor->write(controls.next_write()));
    }
    Seen& seen = frames.emplace_back(Seen{std::move(frame)});
    if (seen.image) {
      seen.in_driver_buffer = board->captures[0]->holds(seen.image->row(0));
      seen.dmabuf = seen.image->planes().back().dmabuf;
      seen.image = std::make_shared<const Image>(*seen.image);
    }
  }

  std::shared_ptr<FakeBoard> board;
  std::shared_ptr<const Source> source;
  SensorMode mode;
  std::unique_ptr<Sensor> sensor;
  DelayedControls controls{mode.delays, {100, 0, 2000}};
  std::vector<Seen> frames;
  std::vector<double> believed;  ///< Lines times gain, for each frame.
  std::string notices;
  int tasks_run = 0;

 private:
  void wake() {
    if (const auto task = watcher_.lock()) {
      (*task)();
    }
  }

  Time now_;
  std::multimap<Time, std::function<void()>> tasks_;
  std::weak_ptr<std::function<void()>> watcher_;
};

}  // namespace chorus::test
