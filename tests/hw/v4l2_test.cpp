#include <fmt/format.h>

#include "group/internal/rig_spec.hpp"
#include "hw/internal/survey.hpp"
#include "hw/src/devices/builtin_devices.hpp"
#include "sync/internal/delayed_controls.hpp"
#include "tests/support/checks.hpp"
#include "tests/support/colour_bars.hpp"
#include "tests/support/fake_kernel.hpp"
#include "tests/support/rigs.hpp"

namespace chorus::test {
namespace {

Rig fake_rig(const std::shared_ptr<FakeKernel>& kernel, const Changes& changes = {}) {
  return Rig::parse(
      "[[camera]]\nname = 'a'\nfps = 25\nsensor = 'imx219'\nsource = { type = 'v4l2', device = 'csi capture', "
      "sensor_device = 'imx219 1-0010' }",
      "rig.toml", builtin_devices(1, kernel), changes);
}

/// Plays the camera's actor, on a clock of its own.
class FakeHost final : public SensorHost {
 public:
  explicit FakeHost(std::shared_ptr<FakeKernel> fake, const Changes& changes = {})
      : kernel(std::move(fake)),
        source(fake_rig(kernel, changes).spec().cameras[0].source),
        mode(source->info().mode.value_or(SensorMode{})),
        sensor(source->open_sensor()) {
    sensor->start(*this, {.registers = controls.latest()});
  }

  /// With `late`, a frame is handed over only once the next has started.
  void run_frame(std::uint32_t flags = 0, bool late = false) {
    kernel->start_frame();
    wake();
    now_ += std::chrono::milliseconds(40);
    kernel->end_frame(now_.time_since_epoch().count() / 1000, flags);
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
  void on_frame(Frame frame) override {
    if (source->info().mode) {
      believed.push_back(mode.exposure(controls.begin_frame(std::ssize(frames))).total() / mode.line_time);
      controls.written(sensor->write(controls.next_write()));
    }
    frames.push_back(std::move(frame));
  }

  std::shared_ptr<FakeKernel> kernel;
  std::shared_ptr<const Source> source;
  SensorMode mode;
  std::unique_ptr<Sensor> sensor;
  DelayedControls controls{mode.delays, {100, 0, 2000}};
  std::vector<Frame> frames;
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

int last_code(const Frame& frame) { return reinterpret_cast<const std::uint16_t*>(frame.image->row(47))[63]; }

TEST_CASE("the sensor's mode follows from the ranges that its driver reports") {
  const auto kernel = std::make_shared<FakeKernel>();
  const CameraInfo camera = fake_rig(kernel).cameras()[0];
  // Lines of 200 pixels at 10 Mpx/s last 20 µs, and 25 fps have 2000 of them.
  CHECK_NEAR(camera.least_exposure.time.count(), 4 * 20e-6, 1e-9);
  CHECK_NEAR(camera.most_exposure.time.count(), 1996 * 20e-6, 1e-9);
  CHECK_NEAR(camera.most_exposure.analog_gain, 4, 1e-9);
  CHECK_EQ(kernel->open_nodes, 0);
  CHECK_HAS(thrown_by([&] { return fake_rig(kernel, {"camera.a.fps=200"}); }), "to 100 fps");
  CHECK_HAS(thrown_by([&] { return fake_rig(kernel, {"camera.a.source.size=[128,96]"}); }), "offers pRAA at 64×48");
  CHECK_HAS(thrown_by([&] { return fake_rig(kernel, {"camera.a.source.device=csi captur"}); }),
            "did you mean \"csi capture\"");
  CHECK_HAS(fake_rig(kernel, {"camera.a.source.sensor_device="}).spec().warnings.at(0), "works by digital gain");
}

TEST_CASE("each frame has the exposure that it is believed to have, with frame-start events even when it comes late") {
  for (const bool events : {false, true}) {
    const auto kernel = std::make_shared<FakeKernel>();
    kernel->has_events = events;
    kernel->interrupts = true;
    FakeHost host(kernel);
    for (int frame = 0; frame < 40; ++frame) {
      host.controls.request({50 + frame * 37 % 200, frame * 53 % 190, 2000}, frame);
      host.run_frame(0, events && frame % 3 == 1);
    }
    REQUIRE_EQ(host.frames.size(), 40);
    for (std::size_t frame = 0; frame < 40; ++frame) {
      CHECK_NEAR(last_code(host.frames[frame]), host.believed[frame], 1.001);
    }
    CHECK_GT(std::ranges::max(host.believed), 400);
    CHECK(host.frames[1].timestamp == Time{std::chrono::milliseconds(80)});
  }
}

TEST_CASE("blanking lengthens the frame before the exposure needs it, and the focus motor moves") {
  const auto kernel = std::make_shared<FakeKernel>();
  kernel->has_events = false;
  FakeHost host(kernel, {"camera.a.motors.focus={}"});
  CHECK(host.sensor->write({3000, 10, 4000}) == Registers{3000, 10, 4000});
  CHECK(host.sensor->write({3000, 999, 2000}) == Registers{1996, 192, 2000});
  host.sensor->actuate({.focus = 321});
  CHECK_EQ(kernel->controls[V4L2_CID_FOCUS_ABSOLUTE].value, 321);
}

TEST_CASE("a flagged buffer, EIO and a replug each cost frames, and the stream comes back") {
  const auto kernel = std::make_shared<FakeKernel>();
  FakeHost host(kernel);
  const auto frames_in = [&](int periods) {
    const std::size_t before = host.frames.size();
    for (int i = 0; i < periods; ++i) {
      host.run_frame();
    }
    return host.frames.size() - before;
  };
  host.run_frame(V4L2_BUF_FLAG_ERROR);
  CHECK(host.frames.back().corrupt);
  CHECK_EQ(frames_in(10), 10);
  kernel->dequeue_error = EIO;
  CHECK_GE(frames_in(20), 12);
  CHECK_HAS(host.notices, "Input/output error; restarted");
  host.notices.clear();
  kernel->plugged = false;
  CHECK_EQ(frames_in(50), 0);
  CHECK_EQ(kernel->open_nodes, 0);
  kernel->plugged = true;
  kernel->controls[V4L2_CID_EXPOSURE].value = 7;
  CHECK_GE(frames_in(20), 12);
  CHECK_EQ(host.notices, "was unplugged; restarted; ");
  CHECK_EQ(last_code(host.frames.back()), 100);
}

TEST_CASE("a camera that stays unplugged is tried less often, and is still back within two seconds") {
  const auto kernel = std::make_shared<FakeKernel>();
  FakeHost host(kernel);
  const auto checks_in = [&](int periods) {
    const int before = host.tasks_run;
    for (int i = 0; i < periods; ++i) {
      host.run_frame();
    }
    return host.tasks_run - before;
  };
  constexpr int two_seconds = 50;
  for (int outage = 0; outage < 2; ++outage) {
    kernel->plugged = false;
    CHECK_GE(checks_in(two_seconds), 6);
    checks_in(15 * two_seconds);
    CHECK_EQ(checks_in(5 * two_seconds), 5);
    kernel->plugged = true;
    host.frames.clear();
    checks_in(two_seconds + 2);
    CHECK_FALSE(host.frames.empty());
  }
  CHECK_EQ(host.notices, "was unplugged; restarted; was unplugged; restarted; ");
}

TEST_CASE("YUV frames stay YUV, with the matrix and range that the driver states or implies") {
  struct Case {
    std::uint32_t fourcc;
    v4l2_colorspace colour_space;
    v4l2_quantization range;
    PixelLayout layout;
    YuvEncoding encoding;
  };
  for (const Case& given :
       {Case{V4L2_PIX_FMT_YUYV, V4L2_COLORSPACE_SRGB, V4L2_QUANTIZATION_DEFAULT, PixelLayout::yuyv, {true, true}},
        Case{V4L2_PIX_FMT_UYVY, V4L2_COLORSPACE_JPEG, V4L2_QUANTIZATION_DEFAULT, PixelLayout::uyvy, {true, false}},
        Case{V4L2_PIX_FMT_NV12, V4L2_COLORSPACE_REC709, V4L2_QUANTIZATION_DEFAULT, PixelLayout::nv12, {false, true}},
        Case{V4L2_PIX_FMT_NV12, V4L2_COLORSPACE_REC709, V4L2_QUANTIZATION_FULL_RANGE, PixelLayout::nv12, {}}}) {
    constexpr std::uint32_t padding = 32;
    const ImageFormat format{.layout = given.layout, .size = {64, 48}, .encoding = given.encoding};
    INFO(to_string(format));
    const std::string frame = stored_bars(format, padding);
    const auto kernel = std::make_shared<FakeKernel>();
    kernel->processed = {{.width = 64,
                          .height = 48,
                          .pixelformat = given.fourcc,
                          .bytesperline = static_cast<std::uint32_t>(format.row_bytes()) + padding,
                          .sizeimage = static_cast<std::uint32_t>(frame.size()),
                          .colorspace = given.colour_space,
                          .quantization = given.range},
                         frame};
    FakeHost host(kernel);
    host.run_frame();
    REQUIRE_EQ(host.frames.size(), 1);
    CHECK(host.frames[0].image->format() == format);
    CHECK_LE(error_in_bars(*host.frames[0].image), 2);
  }
}

TEST_CASE("the survey of devices is a rig that loads") {
  const auto kernel = std::make_shared<FakeKernel>();
  const std::string text = survey_devices(kernel);
  CHECK_HAS(text, "sensor_device = \"imx219 1-0010\"");
  CHECK(Rig::parse(text, "rig.toml", builtin_devices(1, kernel)).cameras()[0].format ==
        ImageFormat{PixelLayout::bayer, {64, 48}, 10});
}

}  // namespace
}  // namespace chorus::test
