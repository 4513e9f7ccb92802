#include "hw/src/files/files_source.hpp"

#include <set>

#include <fmt/core.h>

#include "core/internal/base/text.hpp"
#include "core/internal/settings/value.hpp"
#include "hw/src/devices/unused_keys.hpp"
#include "hw/src/files/file_times.hpp"
#include "hw/src/isp/software_source.hpp"

namespace chorus {
namespace {

/// Delivers one picture again and again.
class StillSensor final : public Sensor {
 public:
  StillSensor(std::shared_ptr<const Image> image, Seconds period) : image_(std::move(image)), period_(period) {}

  void start(SensorHost& host, const StreamStart& start) override { schedule(host, start.first_frame, 0); }
  void stop() override {}

 private:
  void schedule(SensorHost& host, Time start, std::int64_t count) {
    const Time due = start + to_duration(period_ * static_cast<double>(count));
    host.schedule(due, [this, &host, start, count, due] {
      host.on_frame({.image = image_,
                     .sequence = static_cast<std::uint32_t>(count),
                     .timestamp = due,
                     .slot = FrameSlot{due, period_}});
      schedule(host, start, count + 1);
    });
  }

  std::shared_ptr<const Image> image_;
  Seconds period_;
};

class FilesReader final : public FootageReader {
 public:
  FilesReader(std::shared_ptr<const FrameFiles> files, std::vector<Duration> times)
      : files_(std::move(files)), times_(std::move(times)) {}

  [[nodiscard]] std::optional<FootageFrame> next() override {
    if (next_ == times_.size()) {
      return std::nullopt;
    }
    const std::size_t index = next_++;
    return FootageFrame{times_[index], [this, index](SensorHost& host) { return load(index, host); }};
  }

 private:
  [[nodiscard]] Frame load(std::size_t index, SensorHost& host) {
    if (index == files_->first_index()) {
      return {files_->first().image};
    }
    const std::shared_ptr<Image> buffer = host.buffer();
    if (!buffer) {
      return {};
    }
    FrameNotes notes;
    const Exposure exposure = files_->read(index, *buffer, &notes);
    for (const std::string& news : files_->first().news_in(notes)) {
      if (reported_.insert(news).second) {
        host.notify(fmt::format("reads {}, which {}", printable(files_->path_of(index).string()), news));
      }
    }
    return {.image = buffer, .exposure = exposure};
  }

  std::shared_ptr<const FrameFiles> files_;
  std::vector<Duration> times_;
  std::size_t next_ = 0;
  std::set<std::string> reported_;
};

}  // namespace

OpenedInput read_files_source(Section& section, const CameraSpec& camera, Timeline& timeline,
                              std::shared_ptr<const Workers> workers) {
  std::filesystem::path path;
  section.path(
      {"path",
       "A picture or YUV from a processed camera, or raw frames. A folder, or `%04d` or `*` in the name, makes "
       "it a sequence.",
       true},
      path);
  const Numbering numbering = read_numbering(section);
  Footage footage{.start = read_start(section)};
  const std::shared_ptr<const FrameFiles> files = FrameFiles::open(section, path, camera.exposures);
  if (!files) {
    return {};
  }
  SourceInfo& info = footage.info = files->first().info;
  info.needs_buffers = files->size() > 1;
  OpenedInput input{.tag = files->first().tag};
  if (!files->sequence().is_series) {
    warn_of_unused(section, {"numbering"}, "reads a single file", info.warnings);
  }
  if (!files->sequence().is_series && files->size() == 1) {
    warn_of_unused(section, {"start_s"}, "shows a still", info.warnings);
    info.frames = 1;
    const auto make_sensor = [image = files->first().image, period = camera.period] {
      return std::make_unique<StillSensor>(image, period);
    };
    input.source = std::make_shared<const SoftwareSource>(std::move(info), make_sensor, std::move(workers));
    return input;
  }
  load_or_refuse(section, "path", [&] {
    time_frames(*files, numbering, camera.period, footage);
    footage.open = [files, times = footage.times] { return std::make_unique<FilesReader>(files, times); };
    input.source = timeline.add(std::move(footage), camera, std::move(workers));
  });
  return input;
}

}  // namespace chorus
