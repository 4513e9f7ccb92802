#include "hw/src/recording/replay_source.hpp"

#include <algorithm>
#include <mutex>
#include <set>

#include <fmt/format.h>

#include "chorus/core/error.hpp"
#include "core/internal/base/mapped_file.hpp"
#include "core/internal/settings/value.hpp"
#include "hw/src/isp/software_isp.hpp"
#include "hw/src/isp/software_meter.hpp"
#include "hw/src/recording/track.hpp"

namespace chorus {
namespace {

struct OpenTrack {
  explicit OpenTrack(const std::filesystem::path& path) : file(path), track(parse_track(file.bytes())) {}
  MappedFile file;
  Track track;
};

/// The buffers that hold a frame whose ISP job failed in the recorded run. Safe from any thread.
class FaultedBuffers {
 public:
  void mark(const Image* buffer, bool faulted) {
    const std::scoped_lock lock(mutex_);
    if (faulted) {
      buffers_.insert(buffer);
    } else {
      buffers_.erase(buffer);
    }
  }
  [[nodiscard]] bool contains(const Image* buffer) const {
    const std::scoped_lock lock(mutex_);
    return buffers_.contains(buffer);
  }

 private:
  mutable std::mutex mutex_;
  std::set<const Image*> buffers_;
};

/// The software ISP, except that it fails where the recorded one did. The frame must get that far, since the recorded
/// run may have measured it, and decided by it, before its job failed.
class ReplayIsp final : public Isp {
 public:
  ReplayIsp(std::shared_ptr<const Workers> workers, std::shared_ptr<const FaultedBuffers> faulted)
      : isp_(std::move(workers)), faulted_(std::move(faulted)) {}

  void process(const IspJob& job, std::function<void()> done) override {
    if (faulted_->contains(job.input.get())) {
      throw Error("its job failed in the recorded run");
    }
    isp_.process(job, std::move(done));
  }
  [[nodiscard]] bool takes_native_buffers() const override { return isp_.takes_native_buffers(); }

 private:
  SoftwareIsp isp_;
  std::shared_ptr<const FaultedBuffers> faulted_;
};

/// Delivers a track's frames at their times, each with the exposure that really took it. It has the recorded sensor's
/// mode, so that 3A decides as it did then, and it ignores what 3A writes.
class ReplaySensor final : public Sensor {
 public:
  ReplaySensor(std::shared_ptr<const OpenTrack> open, Seconds period, bool repeat_isp_faults,
               std::shared_ptr<FaultedBuffers> faulted)
      : open_(std::move(open)), period_(period), repeat_isp_faults_(repeat_isp_faults), faulted_(std::move(faulted)) {}

  void start(SensorHost& host, const StreamStart& start) override {
    const std::size_t first = first_frame_for(start);
    if (first < frames().size()) {
      schedule_warm_up(host, start.epoch, frames()[first]);
      schedule_frame(host, start.epoch, first);
    }
  }

  void stop() override {}

 private:
  [[nodiscard]] const std::vector<RecordedFrame>& frames() const { return open_->track.frames; }

  [[nodiscard]] int warm_up_frames() const {
    const auto& mode = open_->track.source.mode;
    return mode ? mode->bad_first_frames : 0;
  }

  /// A camera that joins a running group skips the frames before its first set.
  [[nodiscard]] std::size_t first_frame_for(const StreamStart& start) const {
    const Duration first_set = start.first_frame - start.epoch + to_duration(period_ * warm_up_frames());
    const Duration half_period = to_duration(period_ / 2);
    if (first_set < half_period) {
      return 0;
    }
    const auto in_time = [&](const RecordedFrame& frame) { return frame.timestamp >= first_set - half_period; };
    return static_cast<std::size_t>(std::ranges::find_if(frames(), in_time) - frames().begin());
  }

  /// The bad frames with which the sensor began belong to no set, so they were not recorded.
  void schedule_warm_up(SensorHost& host, Time epoch, const RecordedFrame& first) const {
    for (int early = warm_up_frames(); early > 0; --early) {
      const Time due = epoch + first.timestamp - to_duration(period_ * early);
      host.schedule(due, [&host, due, sequence = first.sequence - early] { host.on_frame({nullptr, sequence, due}); });
    }
  }

  void schedule_frame(SensorHost& host, Time epoch, std::size_t index) {
    host.schedule(epoch + frames()[index].timestamp, [this, &host, epoch, index] {
      deliver(host, epoch, frames()[index]);
      if (index + 1 < frames().size()) {
        schedule_frame(host, epoch, index + 1);
      }
    });
  }

  void deliver(SensorHost& host, Time epoch, const RecordedFrame& stored) const {
    const bool lost = stored.pixels.empty();
    std::shared_ptr<Image> image = lost ? nullptr : host.buffer();
    if (image) {
      copy_stored_pixels(stored, *image);
      faulted_->mark(image.get(), stored.isp_fault && repeat_isp_faults_);
    }
    host.on_frame({std::move(image), stored.sequence, epoch + stored.timestamp, lost, stored.exposure});
  }

  std::shared_ptr<const OpenTrack> open_;
  Seconds period_;
  bool repeat_isp_faults_;
  std::shared_ptr<FaultedBuffers> faulted_;
};

class ReplaySource final : public Source {
 public:
  ReplaySource(SourceInfo info, std::shared_ptr<const OpenTrack> open, Seconds period, bool repeat_isp_faults,
               std::shared_ptr<const Workers> workers)
      : info_(std::move(info)),
        open_(std::move(open)),
        period_(period),
        repeat_isp_faults_(repeat_isp_faults),
        workers_(std::move(workers)) {}

  [[nodiscard]] const SourceInfo& info() const override { return info_; }
  [[nodiscard]] std::unique_ptr<Sensor> open_sensor() const override {
    return std::make_unique<ReplaySensor>(open_, period_, repeat_isp_faults_, faulted_);
  }
  [[nodiscard]] std::unique_ptr<Isp> open_isp(const std::string& /*isp*/) const override {
    return std::make_unique<ReplayIsp>(workers_, faulted_);
  }
  [[nodiscard]] std::unique_ptr<Meter> open_meter() const override { return std::make_unique<SoftwareMeter>(workers_); }

 private:
  SourceInfo info_;
  std::shared_ptr<const OpenTrack> open_;
  Seconds period_;
  bool repeat_isp_faults_;
  std::shared_ptr<const Workers> workers_;
  std::shared_ptr<FaultedBuffers> faulted_ = std::make_shared<FaultedBuffers>();
};

}  // namespace

std::shared_ptr<const Source> read_replay_source(Section& section, const CameraSpec& camera,
                                                 std::shared_ptr<const Workers> workers) {
  std::filesystem::path path;
  const bool has_path = section.path({"path", "A camera's `.track` file, from `--record`.", true}, path);
  bool repeat_isp_faults = true;
  section.flag({"repeat_isp_faults", "Loses the frames whose ISP job hung or threw, as the recorded run did."},
               repeat_isp_faults);
  std::shared_ptr<const OpenTrack> open;
  if (!has_path || !load_or_refuse(section, "path", [&] { open = std::make_shared<const OpenTrack>(path); })) {
    return nullptr;
  }
  SourceInfo info = open->track.source;
  info.native_buffers = true;
  if (open->track.bytes_left > 0) {
    info.warnings.push_back(fmt::format("has a recording that breaks off after {} frames", open->track.frames.size()));
  }
  return std::make_shared<const ReplaySource>(std::move(info), std::move(open), camera.period, repeat_isp_faults,
                                              std::move(workers));
}

}  // namespace chorus
