#include <list>

#include "core/internal/geometry/vector.hpp"
#include "core/src/exposure/flicker_control.hpp"
#include "group/internal/rig_spec.hpp"
#include "hw/src/devices/builtin_devices.hpp"
#include "tests/hw/framing/tagged_stills.hpp"
#include "tests/support/checks.hpp"
#include "tests/support/kernel/boards.hpp"

namespace chorus::test {
namespace {

constexpr std::chrono::milliseconds bench_period{40};

/// Plays one camera's actor.
class BenchCamera final : public SensorHost {
 public:
  BenchCamera(std::shared_ptr<const Source> source, const Time& clock)
      : sensor(source->open_sensor()), source_(std::move(source)), clock_(&clock) {}
  ~BenchCamera() override { stop(); }
  BenchCamera(const BenchCamera&) = delete;
  BenchCamera& operator=(const BenchCamera&) = delete;

  void stop() {
    sensor->stop();
    tasks_.clear();
  }
  [[nodiscard]] bool watches() const { return !watcher_.expired(); }
  void wake() {
    if (const auto task = watcher_.lock()) {
      (*task)();
    }
  }
  void run_due_tasks() {
    while (!tasks_.empty() && tasks_.begin()->first <= now()) {
      tasks_.extract(tasks_.begin()).mapped()();
    }
  }

  [[nodiscard]] Time now() const override { return *clock_; }
  void schedule(Time when, std::function<void()> task) override { tasks_.emplace(when, std::move(task)); }
  [[nodiscard]] std::shared_ptr<void> watch(int /*descriptor*/, std::function<void()> task) override {
    auto held = std::make_shared<std::function<void()>>(std::move(task));
    watcher_ = held;
    return held;
  }
  [[nodiscard]] std::shared_ptr<Image> buffer() override { return std::make_shared<Image>(source_->info().format); }
  void on_frame(Frame frame) override {
    first_pixel = frame.image ? frame.image->row(0) : nullptr;
    // The driver needs its buffer back.
    frame.image = frame.image ? std::make_shared<const Image>(*frame.image) : nullptr;
    frames.push_back(std::move(frame));
  }
  void notify(std::string text) override { notices += text + "; "; }
  [[nodiscard]] Registers on_restart() override {
    notices += "restarted; ";
    return {};
  }

  std::unique_ptr<Sensor> sensor;
  std::vector<Frame> frames;
  const std::uint8_t* first_pixel = nullptr;  ///< Where that of the last frame lay.
  std::string notices;

 private:
  std::shared_ptr<const Source> source_;
  const Time* clock_;
  std::multimap<Time, std::function<void()>> tasks_;
  std::weak_ptr<std::function<void()>> watcher_;
};

/// The cameras of a rig on the fake kernel's one device.
class DeviceBench {
 public:
  static Rig load(const std::shared_ptr<FakeBoard>& kernel, const std::string& cameras, const Changes& changes = {}) {
    return Rig::parse(
        "group.fps = 25\ndefaults.sensor = 'imx219'\n"
        "defaults.source = { type = 'v4l2', device = 'csi capture', sensor_device = 'imx219 1-0010' }\ncamera = " +
            cameras,
        "rig.toml", builtin_devices(1, kernel), changes);
  }

  explicit DeviceBench(const std::string& tables, const Changes& changes = {}) : rig(load(kernel, tables, changes)) {
    for (const RigCamera& camera : rig.spec().cameras) {
      cameras.emplace_back(camera.source, clock_);
    }
  }

  void start(BenchCamera& camera) {
    camera.sensor->start(camera, {.first_frame = clock_, .registers = {200, 0, 2000}, .run = identity_});
  }

  void run_frames(int count, const BenchCamera* busy = nullptr) {
    for (; count > 0; --count) {
      kernel->captures[0]->start_frame();
      clock_ += bench_period;
      kernel->captures[0]->end_frame(clock_);
      // What one camera's actor hands to another takes a second round.
      for (int round = 0; round < 2; ++round) {
        for (BenchCamera& camera : cameras) {
          if (&camera != busy) {
            camera.run_due_tasks();
            camera.wake();
            camera.run_due_tasks();
          }
        }
      }
    }
  }

 private:
  Time clock_;
  std::shared_ptr<const void> identity_ = std::make_shared<int>();

 public:
  std::shared_ptr<FakeBoard> kernel = small_board();
  Rig rig;
  std::list<BenchCamera> cameras;
};

constexpr const char* device_halves =
    "[{name = 'a', source.crop = [0, 0, 32, 48]}, {name = 'b', source.crop = [31, 0, 32, 48]}]";

TEST_CASE("a device is opened once for its cameras, by whichever name, and stays open until the last has left") {
  DeviceBench bench(device_halves, {"camera.b.source.device=/dev/video0", "defaults.source.fourcc=RG10"});
  BenchCamera& a = bench.cameras.front();
  BenchCamera& b = bench.cameras.back();
  bench.start(a);
  const int nodes = bench.kernel->open_nodes();
  bench.start(b);
  CHECK_EQ(bench.kernel->open_nodes(), nodes);
  bench.run_frames(3);
  REQUIRE((a.frames.size() == 3 && b.frames.size() == 3));
  CHECK((b.first_pixel == a.first_pixel + 2 * 31));
  CHECK(b.frames[2].image->format().bayer == BayerOrder::grbg);

  a.stop();
  CHECK_FALSE(a.watches());
  bench.run_frames(3);
  bench.start(a);
  bench.run_frames(2);
  b.stop();
  bench.run_frames(1);
  CHECK_EQ(a.frames.size(), 6);
  CHECK_EQ(b.frames.size(), 8);
  // The driver's counter shows that the stream was never restarted.
  CHECK_EQ(a.frames.back().sequence, 8);
  a.stop();
  CHECK_EQ(bench.kernel->open_nodes(), 0);
}

TEST_CASE("every camera of a device hears that it was unplugged and is back, also after the first has left") {
  DeviceBench bench("[{name = 'a', source.crop = [0, 0, 32, 48]}, {name = 'b'}, {name = 'c', source.rotate = 90}]");
  for (BenchCamera& camera : bench.cameras) {
    bench.start(camera);
  }
  bench.run_frames(2);
  bench.kernel->plugged = false;
  bench.run_frames(10);
  bench.cameras.front().stop();
  bench.kernel->plugged = true;
  bench.run_frames(100);
  for (auto camera = std::next(bench.cameras.begin()); camera != bench.cameras.end(); ++camera) {
    CHECK_EQ(camera->notices, "was unplugged; restarted; ");
    CHECK_GT(camera->frames.size(), 20);
  }
}

TEST_CASE("a camera that starts late gets the first frames, and one that falls behind loses only its own") {
  DeviceBench bench(device_halves);
  BenchCamera& a = bench.cameras.front();
  BenchCamera& b = bench.cameras.back();
  const StreamStart together{.run = std::make_shared<int>()};
  a.sensor->start(a, together);
  bench.run_frames(2);
  b.sensor->start(b, together);
  bench.run_frames(20, &b);
  b.run_due_tasks();
  const auto has_pixels = [](const Frame& frame) { return frame.image != nullptr; };
  CHECK_EQ(std::ranges::count_if(a.frames, has_pixels), 22);
  REQUIRE_EQ(b.frames.size(), 22);
  CHECK(has_pixels(b.frames.front()));
  CHECK_FALSE(has_pixels(b.frames.back()));
}

TEST_CASE("no camera sets the exposure of a shared sensor, and the user is told") {
  DeviceBench bench(device_halves);
  CHECK_HAS(warning_lines(bench.rig), "shares its sensor with other cameras, so none of them sets its exposure");
  CHECK_FALSE((bench.rig.cameras()[0].controls_exposure || bench.rig.cameras()[1].controls_exposure));
  bench.start(bench.cameras.front());
  bench.run_frames(2);
  CHECK_EQ(bench.kernel->sensors[0]->controls[V4L2_CID_EXPOSURE].value, 100);
}

TEST_CASE("cameras that ask different things of one device are refused") {
  const auto refusal = [](const std::string& change) {
    return thrown_by([&] { return DeviceBench::load(small_board(), device_halves, {change}); });
  };
  CHECK_HAS(refusal("camera.b.fps=20"),
            "camera \"b\": source is live, so it is opened once for all cameras that crop it; but this camera differs "
            "in fps from camera \"a\"");
  CHECK_HAS(refusal("camera.a.source.buffers=8"), "differs in source.buffers from camera \"a\"");
}

TEST_CASE("a camera that crops and turns a sensor of its own still sets its exposure and focus") {
  DeviceBench bench("[{name = 'a', motors.focus = {}, source = {crop = [0, 0, 32, 24], rotate = 90}}]");
  BenchCamera& camera = bench.cameras.front();
  bench.start(camera);
  CHECK_EQ(bench.kernel->sensors[0]->controls[V4L2_CID_EXPOSURE].value, 200);
  bench.run_frames(1);
  static_cast<void>(camera.sensor->write({300, 0, 2000}));
  camera.sensor->actuate({.focus = 321});
  bench.run_frames(3);
  CHECK_EQ(bench.kernel->sensors[0]->controls[V4L2_CID_FOCUS_ABSOLUTE].value, 321);
  const Image& last = *camera.frames.back().image;
  CHECK(last.format() == ImageFormat{PixelLayout::bayer, {24, 32}, 10, BayerOrder::grbg});
  CHECK_EQ(last.row(31)[46] + 256 * last.row(31)[47], 300);
}

TEST_CASE("the mains frequency is found from the bands of a sensor that is upside down") {
  const auto kernel = small_board();
  const auto readout_at = [&](const std::string& keys) {
    const Rig rig = DeviceBench::load(kernel, "[{name = 'a', source = {" + keys + "}}]");
    return rig.spec().cameras[0].source->info().mode.value().readout;
  };
  // The fake's 48 lines of 20 µs span too little of a ripple, so the readout is stretched.
  constexpr double stretch = 30;
  const Seconds readout = readout_at("") * stretch;
  CHECK_NEAR(readout_at("crop = [0, 8, 64, 24]") * stretch / readout, 0.5, 1e-9);
  FlickerControl flicker(bench_period);
  constexpr int rows = 16;
  for (int frame = 0; frame < 20; ++frame) {
    const Time time{bench_period * frame};
    Statistics statistics{{1, rows}, std::vector<Zone>(rows)};
    for (int row = 0; row < rows; ++row) {
      const Seconds read = time.time_since_epoch() + readout * (1 - (row + 0.5) / rows);
      statistics.zones[row].mean.g = static_cast<float>(0.2 + 0.04 * std::cos(radians(360) * 120 * read.count()));
    }
    flicker.observe(statistics, {Seconds{1e-4}}, time, readout_at("rotate = 180") * stretch, bench_period);
  }
  CHECK_EQ(flicker.sighting().hz, 120);

  CHECK_HAS(warning_lines(DeviceBench::load(kernel, "[{name = 'a', source.rotate = 90, ae.anti_flicker = 'strict'}]")),
            "is turned on its side, which hides the bands of flicker, so ae.anti_flicker needs ae.mains_hz");
}

}  // namespace
}  // namespace chorus::test
