#include "hw/src/framing/framed_source.hpp"

#include <utility>

#include "core/internal/base/raw_rows.hpp"
#include "hw/src/devices/growing_pool.hpp"
#include "hw/src/devices/redescribed_source.hpp"
#include "hw/src/framing/turner.hpp"

namespace chorus {
namespace {

/// A rectangle of an image, in that image's own memory. `release` is as for `Image::wrap`.
Image window_on(const Image& whole, const PixelRectangle& crop, std::function<void()> release = {}) {
  // The pixels above and to the left of the rectangle tell where it begins in each plane.
  ImageFormat skipped = whole.format();
  skipped.size = {crop.left, crop.top};
  std::vector<ImagePlane> planes(whole.planes().begin(), whole.planes().end());
  for (int index = 0; index < std::ssize(planes); ++index) {
    ImagePlane& plane = planes[index];
    const std::size_t left = plane.storage == RawStorage::plain
                                 ? skipped.plane_row_bytes(index)
                                 : stored_row_bytes(plane.storage, skipped.bits, crop.left);
    const std::size_t start = plane.stride * skipped.plane_rows(index) + left;
    plane.bytes = plane.bytes.empty() ? plane.bytes : plane.bytes.subspan(start);
    plane.offset += start;
  }
  return Image::wrap(cropped_format(whole.format(), crop), std::move(planes), std::move(release));
}

/// Stands between a sensor and its camera, and passes everything on but the pixels.
class FramedSensor final : public Sensor, SensorHost {
 public:
  FramedSensor(const Source& stored, const Framing& framing)
      : format_(stored.info().format),
        from_pool_(stored.info().needs_buffers),
        framing_(framing),
        turner_(framing.orientation),
        buffers_(format_),
        sensor_(stored.open_sensor()) {}

  void start(SensorHost& host, const StreamStart& start) override {
    host_ = &host;
    sensor_->start(*this, start);
  }
  void stop() override {
    last_turned_.reset();
    sensor_->stop();
  }
  Registers write(const Registers& registers) override { return sensor_->write(registers); }
  void actuate(const Actuators& actuators) override { sensor_->actuate(actuators); }

 private:
  [[nodiscard]] Time now() const override { return host_->now(); }
  void schedule(Time when, std::function<void()> task) override { host_->schedule(when, std::move(task)); }
  [[nodiscard]] std::shared_ptr<void> watch(int descriptor, std::function<void()> task) override {
    return host_->watch(descriptor, std::move(task));
  }
  [[nodiscard]] std::shared_ptr<Image> buffer() override { return buffers_.acquire(); }
  void on_empty_slot(const FrameSlot& slot, Loss reason) override { host_->on_empty_slot(slot, reason); }
  void on_written(const Registers& held) override { host_->on_written(held); }
  void notify(std::string text) override { host_->notify(std::move(text)); }
  [[nodiscard]] Registers on_restart() override { return host_->on_restart(); }

  void on_frame(Frame frame) override {
    const std::shared_ptr<const Image> whole = std::exchange(frame.image, nullptr);
    if (whole && !frame.corrupt) {
      frame.corrupt = whole->size() != format_.size || whole->format().layout != format_.layout;
    }
    if (whole && !frame.corrupt) {
      frame.image = framing_.orientation == Orientation{} ? cropped(cuttable(whole)) : turned(cuttable(whole));
    }
    host_->on_frame(std::move(frame));
  }

  // Packed rows can be cut only between their groups of pixels, and cannot be turned.
  [[nodiscard]] std::shared_ptr<const Image> cuttable(const std::shared_ptr<const Image>& whole) {
    const bool between_groups = framing_.crop.left % 8 == 0 && framing_.crop.size.width % 4 == 0;
    if (whole->storage() == RawStorage::plain || (between_groups && framing_.orientation == Orientation{})) {
      return whole;
    }
    const std::shared_ptr<Image> plain = buffers_.acquire();
    convert_pixels(*whole, *plain);
    return plain;
  }

  // A window takes one of the camera's own buffers with it, unused. So the camera holds no more stored frames than its
  // plan allows, and one that falls behind loses only its own frames.
  [[nodiscard]] std::shared_ptr<const Image> cropped(const std::shared_ptr<const Image>& whole) {
    const std::shared_ptr<Image> allowance = from_pool_ ? host_->buffer() : nullptr;
    if (from_pool_ && !allowance) {
      return nullptr;
    }
    return std::make_shared<const Image>(window_on(*whole, framing_.crop, [whole, allowance] {}));
  }

  // A still comes as the same image each time, and is turned once.
  [[nodiscard]] std::shared_ptr<const Image> turned(const std::shared_ptr<const Image>& whole) {
    if (!last_turned_ || last_stored_.lock() != whole) {
      last_turned_.reset();
      if (const std::shared_ptr<Image> upright = host_->buffer()) {
        turner_(window_on(*whole, framing_.crop), *upright);
        last_turned_ = upright;
        last_stored_ = whole;
      }
    }
    return last_turned_;
  }

  ImageFormat format_;
  bool from_pool_;  ///< The stored frames lie in pooled buffers, and not in a decoder's.
  Framing framing_;
  Turner turner_;
  GrowingPool buffers_;
  std::weak_ptr<const Image> last_stored_;
  std::shared_ptr<const Image> last_turned_;
  SensorHost* host_ = nullptr;
  std::unique_ptr<Sensor> sensor_;
};

class FramedSource final : public RedescribedSource {
 public:
  FramedSource(const std::shared_ptr<const Source>& stored, SourceInfo info, const Framing& framing)
      : RedescribedSource(stored, std::move(info)), stored_(stored), framing_(framing) {}

  [[nodiscard]] std::unique_ptr<Sensor> open_sensor() const override {
    return std::make_unique<FramedSensor>(*stored_, framing_);
  }

 private:
  std::shared_ptr<const Source> stored_;
  Framing framing_;
};

// The time from the top row of the camera's frame to its bottom row, by which flicker is detected. After a quarter
// turn each row crosses all of the sensor's, so the rows flicker together, as under a global shutter.
Seconds framed_readout(Seconds readout, Size stored, const Framing& framing) {
  const ScanOrder scan(framing.orientation);
  const Seconds cropped = readout * framing.crop.size.height / stored.height;
  return scan.by_columns ? Seconds{} : scan.from_bottom ? -cropped : cropped;
}

/// Nothing after a quarter turn, which no mode of a sensor has.
std::optional<SensorWindow> framed_window(SensorWindow window, Size stored, const Framing& framing) {
  const ScanOrder scan(framing.orientation);
  if (scan.by_columns) {
    return std::nullopt;
  }
  const PixelRectangle& crop = framing.crop;
  const int left = window.hflip ? stored.width - crop.left - crop.size.width : crop.left;
  const int top = window.vflip ? stored.height - crop.top - crop.size.height : crop.top;
  window.left += left * window.size.width / stored.width;
  window.top += top * window.size.height / stored.height;
  window.size = {crop.size.width * window.size.width / stored.width,
                 crop.size.height * window.size.height / stored.height};
  window.hflip = window.hflip != scan.from_right;
  window.vflip = window.vflip != scan.from_bottom;
  return window;
}

}  // namespace

std::shared_ptr<const Source> framed_source(std::shared_ptr<const Source> stored, const Framing& framing,
                                            const std::vector<std::string>& warnings) {
  SourceInfo info = stored->info();
  info.warnings.insert(info.warnings.end(), warnings.begin(), warnings.end());
  if (framing == Framing{{.size = info.format.size}}) {
    return std::make_shared<const RedescribedSource>(std::move(stored), std::move(info));
  }
  if (info.mode) {
    info.mode->readout = framed_readout(info.mode->readout, info.format.size, framing);
  }
  info.window = info.window ? framed_window(*info.window, info.format.size, framing) : std::nullopt;
  info.format = framed_format(info.format, framing);
  info.needs_buffers = info.needs_buffers || framing.orientation != Orientation{};
  info.native_buffers = true;
  return std::make_shared<const FramedSource>(stored, std::move(info), framing);
}

}  // namespace chorus
