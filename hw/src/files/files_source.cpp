#include "hw/src/files/files_source.hpp"

#include <fmt/core.h>

#include "chorus/core/error.hpp"
#include "core/src/io/text.hpp"
#include "core/src/settings/value.hpp"
#include "hw/src/files/sequence.hpp"
#include "hw/src/formats/codecs.hpp"
#include "hw/src/formats/raw.hpp"
#include "hw/src/isp/software_isp.hpp"

namespace chorus {
namespace {

/// Frames on disk.
struct Footage {
  std::vector<std::filesystem::path> files;
  std::optional<RawLayout> raw;
  std::shared_ptr<const Image> first;
  Seconds period{};

  /// `frame` is empty, or has the format of the first. Throws `InputError`.
  void read(std::size_t index, Image& frame) const {
    if (raw) {
      check_raw_length(files[index], *raw);
      if (!first) {
        frame = Image(raw->format);
      }
      read_raw(files[index], *raw, frame);
      return;
    }
    decode_picture(files[index], [&](Size size) -> Image& {
      if (!first) {
        frame = Image({PixelLayout::rgb, size});
      } else if (size != first->size()) {
        throw InputError(fmt::format("is {}×{}, but its sequence began with {}×{}", size.width, size.height,
                                     first->size().width, first->size().height));
      }
      return frame;
    });
  }
};

class FilesSensor final : public Sensor {
 public:
  explicit FilesSensor(std::shared_ptr<const Footage> footage) : footage_(std::move(footage)) {}

  void start(SensorHost& host, const StreamStart& start) override { schedule(host, start.first_frame, 0); }
  void stop() override {}

 private:
  void schedule(SensorHost& host, Time start, std::size_t count) {
    const Time due = start + to_duration(footage_->period * static_cast<double>(count));
    host.schedule(due, [this, &host, start, count, due] {
      Frame frame{footage_->first, static_cast<std::uint32_t>(count), due};
      if (const std::size_t index = count % footage_->files.size(); index > 0) {
        const std::shared_ptr<Image> buffer = host.buffer();
        if (buffer) {
          footage_->read(index, *buffer);
        }
        frame.image = buffer;
      }
      host.on_frame(std::move(frame));
      schedule(host, start, count + 1);
    });
  }

  std::shared_ptr<const Footage> footage_;
};

class FilesSource final : public Source {
 public:
  FilesSource(Footage footage, Exposure exposure, std::shared_ptr<const Workers> workers)
      : footage_(std::make_shared<const Footage>(std::move(footage))),
        info_{footage_->first->format(), std::nullopt, exposure, std::ssize(footage_->files),
              footage_->files.size() > 1},
        workers_(std::move(workers)) {}

  [[nodiscard]] const SourceInfo& info() const override { return info_; }
  [[nodiscard]] std::unique_ptr<Sensor> open_sensor() const override { return std::make_unique<FilesSensor>(footage_); }
  [[nodiscard]] std::unique_ptr<Isp> open_isp(const std::string& /*isp*/) const override {
    return std::make_unique<SoftwareIsp>(workers_);
  }

 private:
  std::shared_ptr<const Footage> footage_;
  SourceInfo info_;
  std::shared_ptr<const Workers> workers_;
};

bool names_a_picture(const std::filesystem::path& path) {
  const std::string extension = lower_case(path.extension().string());
  return extension == ".png" || extension == ".jpg" || extension == ".jpeg";
}

}  // namespace

std::shared_ptr<const Source> read_files_source(Section& section, const CameraSpec& camera,
                                                std::shared_ptr<const Workers> workers) {
  std::filesystem::path path;
  const bool has_path = section.path(
      {"path", "A PNG or JPEG from a processed camera, or headerless raw. `%04d` in the name makes it a sequence.",
       true},
      path);
  Footage footage{.period = camera.period};
  Exposure exposure;
  // A picture ignores these keys, which it may have from `[defaults]`.
  const bool raw = has_path && !names_a_picture(path);
  RawLayout layout;
  section.when(true, "raw files", [&](Section& s) {
    read_mosaic(s, layout.format, raw || s.describing());
    s.integer({"bits", "Bits per pixel.", raw || s.describing()}, layout.format.bits, {8, 16});
    read_raw_storage(s, layout);
    double microseconds = to_seconds(exposure.time) * 1e6;
    s.number({"exposure_us", "The shutter time that took the frames."}, microseconds, {1, 1e7});
    s.number({"analog_gain", "The gain that took them."}, exposure.analog_gain, {0.1, 1e5});
    exposure.time = Seconds{microseconds * 1e-6};
  });
  const auto load = [&] {
    footage.files = list_sequence(path);
    if (raw) {
      footage.raw = layout;
      for (const std::filesystem::path& file : footage.files) {
        check_raw_length(file, layout);
      }
    }
    Image first;
    footage.read(0, first);
    footage.first = std::make_shared<const Image>(std::move(first));
  };
  if (!section.sound() || !load_or_refuse(section, "path", load)) {
    return nullptr;
  }
  return std::make_shared<const FilesSource>(std::move(footage), exposure, std::move(workers));
}

}  // namespace chorus
