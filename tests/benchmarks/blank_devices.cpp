#include "tests/benchmarks/blank_devices.hpp"

#include <map>
#include <set>

namespace chorus::test {
namespace {

/// Keeps time, and hands over the same image again and again.
class BlankSensor final : public Sensor {
 public:
  BlankSensor(std::shared_ptr<const Image> image, Seconds period) : image_(std::move(image)), period_(period) {}

  void start(SensorHost& host, const StreamStart& start) override { schedule(host, start.first_frame, 0); }
  void stop() override {}

 private:
  void schedule(SensorHost& host, Time first, std::uint32_t count) {
    const Time due = first + to_duration(period_ * count);
    host.schedule(due, [this, &host, first, count, due] {
      host.on_frame({image_, count, due});
      schedule(host, first, count + 1);
    });
  }

  std::shared_ptr<const Image> image_;
  Seconds period_;
};

/// Fills each of the pool's statistics once, so that later jobs cost nothing.
class ReplayingIsp final : public Isp {
 public:
  explicit ReplayingIsp(std::unique_ptr<Isp> real) : real_(std::move(real)) {}

  void process(const IspJob& job, std::function<void()> done) override {
    if (job.statistics_wanted) {
      const auto [entry, is_new] = histograms_.try_emplace(job.statistics.get());
      if (is_new) {
        real_->process(job, [] {});
        entry->second = job.statistics->histogram;
      }
      job.statistics->histogram = entry->second;
    }
    done();
  }

 private:
  std::unique_ptr<Isp> real_;
  std::map<const Statistics*, decltype(Statistics::histogram)> histograms_;
};

/// The same for a meter.
class ReplayingMeter final : public Meter {
 public:
  explicit ReplayingMeter(std::unique_ptr<Meter> real) : real_(std::move(real)) {}

  void measure(const Image& frame, const IspParameters& parameters, Statistics& statistics) override {
    if (filled_.insert(&statistics).second) {
      real_->measure(frame, parameters, statistics);
    }
  }

 private:
  std::unique_ptr<Meter> real_;
  std::set<const Statistics*> filled_;
};

/// Takes the first frame that a sensor delivers.
class OneShot final : public SensorHost {
 public:
  explicit OneShot(const Source& source) : format_(source.info().format) {
    const SourceInfo& info = source.info();
    const auto sensor = source.open_sensor();
    const Registers registers = info.mode ? info.mode->registers({Seconds{0.001}}) : Registers{};
    sensor->start(*this, {.registers = registers});
    for (int frame = 0; frame <= (info.mode ? info.mode->bad_first_frames : 0); ++frame) {
      std::function<void()>(std::move(next_))();
    }
    sensor->stop();
  }

  std::shared_ptr<const Image> image;

 private:
  [[nodiscard]] Time now() const override { return {}; }
  void schedule(Time /*when*/, std::function<void()> task) override { next_ = std::move(task); }
  [[nodiscard]] std::shared_ptr<Image> buffer() override { return std::make_shared<Image>(format_); }
  void on_frame(Frame frame) override { image = frame.image; }
  void notify(std::string /*text*/) override {}
  [[nodiscard]] std::shared_ptr<void> watch(int /*descriptor*/, std::function<void()> /*task*/) override { return {}; }
  [[nodiscard]] Registers on_restart() override { return {}; }

  ImageFormat format_;
  std::function<void()> next_;
};

class BlankSource final : public Source {
 public:
  BlankSource(std::shared_ptr<const Source> real, Seconds period)
      : real_(std::move(real)), info_(real_->info()), period_(period) {
    info_.needs_buffers = false;
    // The frame does not answer to exposure, so control must not think that it does.
    if (info_.mode) {
      info_.mode->gain_table = {1};
      info_.mode->margin_lines = info_.mode->frame_lines - 1;
    }
  }

  [[nodiscard]] const SourceInfo& info() const override { return info_; }
  [[nodiscard]] std::unique_ptr<Sensor> open_sensor() const override {
    return std::make_unique<BlankSensor>(OneShot(*real_).image, period_);
  }
  [[nodiscard]] std::unique_ptr<Isp> open_isp(const std::string& isp) const override {
    return std::make_unique<ReplayingIsp>(real_->open_isp(isp));
  }
  [[nodiscard]] std::unique_ptr<Meter> open_meter() const override {
    std::unique_ptr<Meter> real = real_->open_meter();
    return real ? std::make_unique<ReplayingMeter>(std::move(real)) : nullptr;
  }

 private:
  std::shared_ptr<const Source> real_;
  SourceInfo info_;
  Seconds period_;
};

class BlankDevices final : public DeviceFactory {
 public:
  explicit BlankDevices(std::shared_ptr<const DeviceFactory> real) : real_(std::move(real)) {}

  [[nodiscard]] SourceReader read_rig(Section& rig, std::span<const std::string> camera_names) const override {
    return [read = real_->read_rig(rig, camera_names)](Section& section,
                                                       const CameraSpec& camera) -> std::shared_ptr<const Source> {
      const auto source = read(section, camera);
      return source ? std::make_shared<const BlankSource>(source, camera.period) : nullptr;
    };
  }
  [[nodiscard]] Image read_picture(const std::filesystem::path& path) const override {
    return real_->read_picture(path);
  }

 private:
  std::shared_ptr<const DeviceFactory> real_;
};

}  // namespace

std::shared_ptr<const DeviceFactory> blank_devices(std::shared_ptr<const DeviceFactory> devices) {
  return std::make_shared<const BlankDevices>(std::move(devices));
}

}  // namespace chorus::test
