// Puts two YUYV cameras of your own into a group. Their frames stay in the driver's padded buffers, and go through the
// software ISP, which brings both to one brightness.
#include <iostream>
#include <mutex>

#include "chorus/core/error.hpp"
#include "chorus/group/engine.hpp"
#include "chorus/hw/devices.hpp"
#include "chorus/hw/meter.hpp"

namespace {

constexpr chorus::ImageFormat frame_format{
    .layout = chorus::PixelLayout::yuyv, .size = {160, 120}, .encoding = {.bt601 = true, .limited = true}};

/// Stands in for a capture driver: a few buffers, with rows padded for DMA, that show a plain grey.
class Driver {
 public:
  static constexpr std::size_t stride = 512;
  static constexpr int buffer_count = 4;

  explicit Driver(int luma) : memory_(buffer_count * buffer_bytes, neutral_chroma) {
    for (std::size_t at = 0; at < memory_.size(); at += 2) {
      memory_[at] = static_cast<std::uint8_t>(luma);
    }
    for (int index = 0; index < buffer_count; ++index) {
      queue(index);
    }
  }

  /// The index of a filled buffer, unless all are out.
  std::optional<int> dequeue() {
    const std::scoped_lock lock(mutex_);
    if (queued_.empty()) {
      return std::nullopt;
    }
    const int index = queued_.back();
    queued_.pop_back();
    return index;
  }

  void queue(int index) {
    const std::scoped_lock lock(mutex_);
    queued_.push_back(index);
  }

  std::span<std::uint8_t> bytes(int index) { return std::span(memory_).subspan(index * buffer_bytes, buffer_bytes); }

 private:
  static constexpr std::size_t buffer_bytes = stride * frame_format.size.height;
  static constexpr std::uint8_t neutral_chroma = 128;

  std::vector<std::uint8_t> memory_;
  std::mutex mutex_;  ///< Buffers come back on any thread.
  std::vector<int> queued_;
};

class DriverSensor final : public chorus::Sensor {
 public:
  DriverSensor(int luma, chorus::Seconds period) : driver_(std::make_shared<Driver>(luma)), period_(period) {}

  void start(chorus::SensorHost& host, const chorus::StreamStart& start) override { await(host, start.first_frame); }
  void stop() override {}

 private:
  // With a real driver, `host.watch` its descriptor instead.
  void await(chorus::SensorHost& host, chorus::Time due) {
    host.schedule(due, [this, &host, due] {
      host.on_frame({.image = take_buffer(), .sequence = sequence_++, .timestamp = due});
      await(host, due + chorus::to_duration(period_));
    });
  }

  std::shared_ptr<const chorus::Image> take_buffer() {
    const std::optional<int> index = driver_->dequeue();
    if (!index) {
      return nullptr;
    }
    // The hook shares ownership of the driver, since a frame may outlive this sensor.
    const auto release = [driver = driver_, index = *index] { driver->queue(index); };
    return std::make_shared<const chorus::Image>(chorus::Image::wrap_contiguous(
        frame_format, {.bytes = driver_->bytes(*index), .stride = Driver::stride}, release));
  }

  std::shared_ptr<Driver> driver_;
  chorus::Seconds period_;
  std::uint32_t sequence_ = 0;
};

class DriverSource final : public chorus::Source {
 public:
  DriverSource(int luma, chorus::Seconds period) : luma_(luma), period_(period) {}

  [[nodiscard]] const chorus::SourceInfo& info() const override { return info_; }
  [[nodiscard]] std::unique_ptr<chorus::Sensor> open_sensor() const override {
    return std::make_unique<DriverSensor>(luma_, period_);
  }
  [[nodiscard]] std::unique_ptr<chorus::Isp> open_isp(const std::string& /*isp*/) const override {
    return chorus::open_software_isp();
  }
  // With a meter, each set is rendered from its own statistics.
  [[nodiscard]] std::unique_ptr<chorus::Meter> open_meter() const override { return chorus::open_software_meter(); }

 private:
  chorus::SourceInfo info_{.format = frame_format, .needs_buffers = false, .native_buffers = true};
  int luma_;
  chorus::Seconds period_;
};

class DriverDevices final : public chorus::DeviceFactory {
 public:
  [[nodiscard]] SourceReader read_rig(chorus::Section& /*rig*/, std::span<const std::string> /*names*/) const override {
    return [](chorus::Section& source, const chorus::CameraSpec& camera) {
      int luma = 128;
      source.integer({"luma", "The grey that the camera sees."}, luma, {16, 235});
      return std::make_shared<const DriverSource>(luma, camera.period);
    };
  }
  [[nodiscard]] chorus::Image read_picture(const std::filesystem::path& /*path*/) const override {
    throw chorus::InputError("these cameras take no mask");
  }
};

constexpr std::string_view rig_text = R"(
group = { mode = "stitch", surface = { type = "sphere", elevation_deg = [-25, 25] } }
defaults.lens = { model = "fisheye", size = [160, 120], fx = 100, fy = 100 }

[[camera]]
name = "left"
source.luma = 110
pose.ypr_deg = [25, 0, 0]

[[camera]]
name = "right"
source.luma = 140
pose.ypr_deg = [-25, 0, 0]
)";

}  // namespace

int main() try {
  constexpr int sets = 30;
  const chorus::Rig rig = chorus::Rig::parse(rig_text, "rig.toml", std::make_shared<const DriverDevices>());
  // Without `native_buffers`, the pictures would be converted to packed RGB.
  chorus::Engine engine({rig}, {.native_buffers = true});
  chorus::Group& group = engine.group();
  group.open();
  group.prepare();
  group.start(sets);
  chorus::FrameSet last;
  while (auto set = engine.next_set()) {
    last = std::move(*set);
  }
  for (std::size_t camera = 0; camera < last.cameras.size(); ++camera) {
    if (const auto& picture = last.cameras[camera].picture) {
      const auto [width, height] = picture->size();
      const int luma = picture->plane_row(0, height / 2)[width];
      std::cout << rig.cameras()[camera].name << ": " << group.status().cameras[camera].delivered << " pictures of "
                << to_string(picture->format()) << ", luma " << luma << " in the middle\n";
    }
  }
} catch (const chorus::Error& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
