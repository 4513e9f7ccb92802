// A third party's camera driver and ISP, for tests of buffers and of failures.
#pragma once

#include <algorithm>
#include <atomic>
#include <mutex>

#include "chorus/group/engine.hpp"
#include "chorus/hw/devices.hpp"
#include "tests/support/padded_images.hpp"

namespace chorus::test {

/// What the driver does with one frame.
struct Delivery {
  bool sent = true;
  int skipped = 0;      ///< By how much its sequence number jumps.
  double delay = 0;     ///< In periods. A scheduled task holds the frame meanwhile.
  double interval = 1;  ///< In periods, until the next frame.
  bool corrupt = false;
};

/// A camera that lends out a few padded buffers of its own, and counts how each comes back.
class LendingCamera {
 public:
  /// One lending of one buffer.
  struct Loan {
    const std::uint8_t* memory = nullptr;
    int lent_at = 0;  ///< In periods.
    int held_for = 0;
    int releases = 0;
  };

  explicit LendingCamera(const ImageFormat& format, int buffer_count = 4)
      : info{.format = format, .needs_buffers = false, .native_buffers = true},
        content(format.layout == PixelLayout::bayer ? noise_image(format) : ramp_picture(format)) {
    for (int i = 0; i < buffer_count; ++i) {
      free_.push_back(std::make_shared<Image>(padded(content)));
    }
  }

  /// Null if all buffers are out.
  std::shared_ptr<const Image> lend() {
    const std::scoped_lock lock(mutex_);
    if (free_.empty()) {
      return nullptr;
    }
    const std::shared_ptr<Image> buffer = free_.back();
    free_.pop_back();
    loans_.push_back({buffer->row(0), period});
    const auto release = [this, buffer, loan = loans_.size() - 1] {
      const std::scoped_lock guard(mutex_);
      loans_[loan].held_for = period - loans_[loan].lent_at;
      ++loans_[loan].releases;
      free_.push_back(buffer);
    };
    return std::make_shared<const Image>(
        Image::wrap(info.format, {buffer->planes().begin(), buffer->planes().end()}, release));
  }

  [[nodiscard]] std::vector<Loan> loans() const {
    const std::scoped_lock lock(mutex_);
    return loans_;
  }
  [[nodiscard]] bool all_released_once() const {
    return std::ranges::all_of(loans(), [](const Loan& loan) { return loan.releases == 1; });
  }
  [[nodiscard]] bool has_lent(const Image& image) const {
    return std::ranges::count(loans(), image.row(0), &Loan::memory) > 0;
  }

  SourceInfo info;
  Image content;
  std::atomic<int> period{0};
  std::function<Delivery(int period)> script = [](int /*period*/) { return Delivery{}; };
  std::function<std::unique_ptr<Isp>()> open_isp = [] { return open_software_isp(1); };
  std::function<std::unique_ptr<Meter>()> open_meter = [] { return nullptr; };
  /// Answers `Sensor::allocate_buffers`.
  std::function<std::vector<Image>(const BufferRequest&)> allocate;

 private:
  mutable std::mutex mutex_;
  std::vector<std::shared_ptr<Image>> free_;
  std::vector<Loan> loans_;
};

/// Delivers a camera's own buffers, or fills the host's if its source `needs_buffers`.
class LendingSensor final : public Sensor {
 public:
  LendingSensor(LendingCamera& camera, Seconds period) : camera_(camera), period_(period) {}

  void start(SensorHost& host, const StreamStart& start) override { expect_frame(host, start.first_frame); }
  void stop() override {}
  std::vector<Image> allocate_buffers(const BufferRequest& request) override {
    return camera_.allocate ? camera_.allocate(request) : std::vector<Image>();
  }

 private:
  void expect_frame(SensorHost& host, Time due) {
    host.schedule(due, [this, &host, due] {
      const Delivery delivery = camera_.script(camera_.period++);
      sequence_ += delivery.skipped;
      if (delivery.sent) {
        host.schedule(
            due + to_duration(period_ * delivery.delay),
            [&host, frame = Frame{capture(host), sequence_++, due, delivery.corrupt}] { host.on_frame(frame); });
      }
      expect_frame(host, due + to_duration(period_ * delivery.interval));
    });
  }

  std::shared_ptr<const Image> capture(SensorHost& host) {
    if (!camera_.info.needs_buffers) {
      return camera_.lend();
    }
    std::shared_ptr<Image> buffer = host.buffer();
    if (buffer) {
      convert_pixels(camera_.content, *buffer);
    }
    return buffer;
  }

  LendingCamera& camera_;
  Seconds period_;
  std::uint32_t sequence_ = 0;
};

class LendingSource final : public Source {
 public:
  LendingSource(LendingCamera& camera, Seconds period) : camera_(camera), period_(period) {}

  [[nodiscard]] const SourceInfo& info() const override { return camera_.info; }
  [[nodiscard]] std::unique_ptr<Sensor> open_sensor() const override {
    return std::make_unique<LendingSensor>(camera_, period_);
  }
  [[nodiscard]] std::unique_ptr<Isp> open_isp(const std::string& /*isp*/) const override { return camera_.open_isp(); }
  [[nodiscard]] std::unique_ptr<Meter> open_meter() const override { return camera_.open_meter(); }

 private:
  LendingCamera& camera_;
  Seconds period_;
};

class LendingDevices final : public DeviceFactory {
 public:
  explicit LendingDevices(std::vector<LendingCamera*> cameras) : cameras_(std::move(cameras)) {}

  [[nodiscard]] SourceReader read_rig(Section& /*rig*/, std::span<const std::string> /*names*/) const override {
    return [cameras = cameras_](Section& source, const CameraSpec& camera) {
      int index = 0;
      source.integer({"index"}, index, {0, static_cast<double>(cameras.size() - 1)});
      return std::make_shared<const LendingSource>(*cameras[index], camera.period);
    };
  }
  [[nodiscard]] Image read_picture(const std::filesystem::path& /*path*/) const override { return {}; }

 private:
  std::vector<LendingCamera*> cameras_;
};

/// A rig of the cameras c0, c1 and so on at 25 fps, on one ISP. They must outlive its engine and its sets.
[[nodiscard]] inline Rig lending_rig(const std::vector<LendingCamera*>& cameras,
                                     const std::vector<std::string>& changes = {}) {
  std::string text = "group.fps = 25\n[[isp]]\nname = 'isp0'\n";
  for (std::size_t index = 0; index < cameras.size(); ++index) {
    text += "[[camera]]\nname = 'c" + std::to_string(index) + "'\nsource.index = " + std::to_string(index) + "\n";
  }
  return Rig::parse(text, "rig.toml", std::make_shared<const LendingDevices>(cameras), changes);
}

/// What an ISP does around the software ISP's work.
struct IspScript {
  /// Sees each job first, with its number from 0. May throw. If it returns false, the job is never answered.
  std::function<bool(const IspJob&, int number)> before;
  std::function<void()> abort;
  std::function<std::vector<Image>(const BufferRequest&)> allocate;
  bool native = true;
};

class ScriptedIsp final : public Isp {
 public:
  explicit ScriptedIsp(IspScript script) : script_(std::move(script)) {}

  void process(const IspJob& job, std::function<void()> done) override {
    if (!script_.before || script_.before(job, jobs_++)) {
      software_->process(job, std::move(done));
    }
  }
  void abort() override {
    if (script_.abort) {
      script_.abort();
    }
  }
  [[nodiscard]] bool takes_native_buffers() const override { return script_.native; }
  std::vector<Image> allocate_buffers(const BufferRequest& request) override {
    return script_.allocate ? script_.allocate(request) : std::vector<Image>();
  }

 private:
  IspScript script_;
  std::unique_ptr<Isp> software_ = open_software_isp(1);
  int jobs_ = 0;
};

inline void use_isp(LendingCamera& camera, const IspScript& script) {
  camera.open_isp = [script] { return std::make_unique<ScriptedIsp>(script); };
}

/// Opens, prepares and starts an engine's first group.
inline Group& start_group(Engine& engine, std::optional<std::int64_t> sets = std::nullopt) {
  Group& group = engine.group();
  group.open();
  group.prepare();
  group.start(sets);
  return group;
}

}  // namespace chorus::test
