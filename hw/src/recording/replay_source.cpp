#include "hw/src/recording/replay_source.hpp"

#include <algorithm>
#include <cstring>

#include <fmt/format.h>

#include "chorus/core/error.hpp"
#include "core/internal/base/mapped_file.hpp"
#include "core/internal/settings/value.hpp"
#include "hw/internal/track.hpp"
#include "hw/src/isp/software_source.hpp"

namespace chorus {
namespace {

struct OpenTrack {
  explicit OpenTrack(const std::filesystem::path& path) : file(path), track(parse_track(file.bytes())) {}
  MappedFile file;
  Track track;
};

/// It has the recorded sensor's mode, so that 3A decides as it did then. Each frame says what really took it.
class ReplaySensor final : public Sensor {
 public:
  ReplaySensor(std::shared_ptr<const OpenTrack> open, Seconds period) : open_(std::move(open)), period_(period) {}

  void start(SensorHost& host, const StreamStart& start) override {
    const auto& frames = open_->track.frames;
    const auto& mode = open_->track.source.mode;
    const int warm_up = mode ? mode->bad_first_frames : 0;
    const Duration from = start.first_frame - start.epoch + to_duration(period_ * (warm_up - 0.5));
    const auto first = std::ranges::find_if(
        frames, [&](const TrackFrame& frame) { return frame.timestamp >= from || start.first_frame <= start.epoch; });
    if (first == frames.end()) {
      return;
    }
    // The bad frames with which the sensor began belong to no set, so they were not recorded.
    for (int early = warm_up; early > 0; --early) {
      const Time due = start.epoch + first->timestamp - to_duration(period_ * early);
      host.schedule(due, [&host, due, sequence = first->sequence - early] { host.on_frame({nullptr, sequence, due}); });
    }
    schedule(host, start.epoch, static_cast<std::size_t>(first - frames.begin()));
  }

  void stop() override {}

 private:
  void schedule(SensorHost& host, Time epoch, std::size_t index) {
    const TrackFrame& stored = open_->track.frames[index];
    host.schedule(epoch + stored.timestamp, [this, &host, &stored, epoch, index] {
      const std::shared_ptr<Image> image = stored.pixels.empty() ? nullptr : host.buffer();
      if (image) {
        std::memcpy(image->row(0), stored.pixels.data(), stored.pixels.size());
      }
      host.on_frame({image, stored.sequence, epoch + stored.timestamp, stored.pixels.empty(), stored.exposure});
      if (index + 1 < open_->track.frames.size()) {
        schedule(host, epoch, index + 1);
      }
    });
  }

  std::shared_ptr<const OpenTrack> open_;
  Seconds period_;
};

}  // namespace

std::shared_ptr<const Source> read_replay_source(Section& section, const CameraSpec& camera,
                                                 std::shared_ptr<const Workers> workers) {
  std::filesystem::path path;
  std::shared_ptr<const OpenTrack> open;
  if (!section.path({"path", "A camera's `.track` file, from `--record`.", true}, path) ||
      !load_or_refuse(section, "path", [&] { open = std::make_shared<const OpenTrack>(path); })) {
    return nullptr;
  }
  SourceInfo info = open->track.source;
  if (open->track.bytes_left > 0) {
    info.warnings.push_back(fmt::format("has a recording that breaks off after {} frames", open->track.frames.size()));
  }
  return std::make_shared<const SoftwareSource>(
      std::move(info), [open, period = camera.period] { return std::make_unique<ReplaySensor>(open, period); },
      std::move(workers));
}

}  // namespace chorus
