#include "tests/benchmarks/yuv_footage.hpp"

#include <fmt/format.h>

#include "chorus/core/error.hpp"
#include "chorus/hw/devices.hpp"
#include "core/internal/settings/rig_description.hpp"
#include "hw/src/isp/software_source.hpp"
#include "tests/support/program.hpp"

namespace chorus::test {
namespace {

constexpr std::array<std::string_view, YuvFootage::cameras> demo_cameras{"front", "right", "back", "left"};
constexpr std::string_view lens_1080p = "defaults.lens={size=[1920, 1080], fx=500, fy=500}";

/// The demo's rig with a sink for each camera. In `pipeline`, `{0}` stands for the camera.
std::string demo_with_sinks(const std::string& pipeline) {
  std::string rig = contents(source_path("configs/rigs/demo.toml"));
  for (const std::string_view name : demo_cameras) {
    rig += fmt::format("[[sink]]\npicture = '{}'\npipeline = '{}'\n", name, fmt::format(fmt::runtime(pipeline), name));
  }
  return rig;
}

std::vector<std::string> run_words(const std::filesystem::path& rig, const std::vector<std::string>& changes) {
  std::vector<std::string> words{"run", rig};
  for (const std::string& change : changes) {
    words.insert(words.end(), {"--set", change});
  }
  return words;
}

class MemorySensor final : public Sensor {
 public:
  MemorySensor(std::vector<std::shared_ptr<const Image>> frames, Seconds period,
               std::shared_ptr<std::atomic<Time>> epoch)
      : frames_(std::move(frames)), period_(period), epoch_(std::move(epoch)) {}

  void start(SensorHost& host, const StreamStart& start) override {
    *epoch_ = start.epoch;
    schedule(host, start.first_frame, 0);
  }
  void stop() override {}

 private:
  void schedule(SensorHost& host, Time first, std::uint32_t count) {
    const Time due = first + to_duration(period_ * count);
    host.schedule(due, [this, &host, first, count, due] {
      // The clip plays forth and back, since real footage has no jump.
      const std::size_t place = count % (2 * frames_.size() - 2);
      host.on_frame({frames_[std::min(place, 2 * frames_.size() - 2 - place)], count, due});
      schedule(host, first, count + 1);
    });
  }

  std::vector<std::shared_ptr<const Image>> frames_;
  Seconds period_;
  std::shared_ptr<std::atomic<Time>> epoch_;
};

class MemoryDevices final : public DeviceFactory {
 public:
  MemoryDevices(YuvFootage::Frames frames, std::shared_ptr<std::atomic<Time>> epoch)
      : frames_(std::move(frames)), epoch_(std::move(epoch)) {}

  [[nodiscard]] SourceReader read_rig(Section& /*rig*/, std::span<const std::string> /*names*/) const override {
    return [this](Section& section, const CameraSpec& camera) {
      section.skip_rest();
      const auto& frames = frames_.at(std::ranges::find(demo_cameras, camera.name) - demo_cameras.begin());
      return std::make_shared<const SoftwareSource>(
          SourceInfo{.format = frames.front()->format(), .needs_buffers = false},
          [frames, period = camera.period, epoch = epoch_] {
            return std::make_unique<MemorySensor>(frames, period, epoch);
          },
          workers_);
    };
  }

  [[nodiscard]] Image read_picture(const std::filesystem::path& path) const override {
    return builtin_devices(1)->read_picture(path);
  }

 private:
  YuvFootage::Frames frames_;
  std::shared_ptr<std::atomic<Time>> epoch_;
  std::shared_ptr<const Workers> workers_ = std::make_shared<const Workers>(1);
};

}  // namespace

YuvFootage::YuvFootage(const std::string& layout)
    : rig_file_(folder_.write("play.toml", demo_with_sinks("fakesink"))),
      changes_{std::string(lens_1080p), "scene=", "defaults.sensor=",
               fmt::format("defaults.source={{type='files', format='{}', size=[1920, 1080]}}", layout)} {
  const std::string format = layout == "nv12" ? "NV12" : "UYVY";
  const std::string dump =
      fmt::format("video/x-raw,format={} ! filesink location={}{{0}}.yuv", format, (folder_ / "").string());
  // At this moment the car is half in the sun, so the cameras differ most.
  std::vector<std::string> words = run_words(
      folder_.write("film.toml", demo_with_sinks(dump)),
      {std::string(lens_1080p), "scene.start=1.5", "group.mode=independent", "defaults.source.format=" + layout});
  words.insert(words.end(), {"--frames", std::to_string(sets)});
  if (const Outcome filmed = chorus(words); filmed.status != 0) {
    throw Error(filmed.err);
  }
  for (const std::string_view name : demo_cameras) {
    changes_.push_back(fmt::format("camera.{}.source.truth=", name));
    changes_.push_back(fmt::format("camera.{}.source.path={}.yuv", name, (folder_ / name).string()));
  }
}

std::vector<std::string> YuvFootage::run_command() const { return run_words(rig_file_, changes_); }

Rig YuvFootage::rig_from_files() const {
  return Rig::parse(contents(rig_file_), "play.toml", builtin_devices(1), changes_);
}

YuvFootage::Frames YuvFootage::load() const {
  const ImageFormat format = rig_from_files().description()->cameras.front().source->info().format;
  Frames frames;
  for (const std::string_view name : demo_cameras) {
    const std::string bytes = contents(folder_ / fmt::format("{}.yuv", name));
    frames.emplace_back();
    for (std::size_t at = 0; at < bytes.size(); at += format.bytes()) {
      Image frame(format);
      std::copy_n(&bytes[at], format.bytes(), frame.row(0));
      frames.back().push_back(std::make_shared<const Image>(std::move(frame)));
    }
  }
  return frames;
}

Rig YuvFootage::rig_from_memory(const Frames& frames, const std::shared_ptr<std::atomic<Time>>& epoch,
                                std::vector<std::string> changes) const {
  changes.insert(changes.begin(), changes_.begin(), changes_.end());
  return Rig::parse(contents(rig_file_), "play.toml", std::make_shared<const MemoryDevices>(frames, epoch), changes);
}

}  // namespace chorus::test
