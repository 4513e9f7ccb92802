#include "hw/src/recording/replay_source.hpp"

#include <algorithm>
#include <cmath>
#include <mutex>
#include <set>

#include <fmt/format.h>

#include "chorus/core/error.hpp"
#include "core/internal/base/mapped_file.hpp"
#include "core/internal/settings/value.hpp"
#include "hw/src/isp/software_isp.hpp"
#include "hw/src/isp/software_meter.hpp"
#include "hw/src/playback/pairing.hpp"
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

struct ReplaySetup {
  std::shared_ptr<const OpenTrack> open;
  Seconds period{};
  bool repeat_isp_faults = true;
  bool keep_sets = false;
};

/// Delivers a track's frames at their times, each with the exposure that really took it. It has the recorded sensor's
/// mode, so that 3A decides as it did then, and it ignores what 3A writes.
class ReplaySensor final : public Sensor {
 public:
  ReplaySensor(ReplaySetup setup, std::shared_ptr<FaultedBuffers> faulted)
      : setup_(std::move(setup)), faulted_(std::move(faulted)) {}

  void start(SensorHost& host, const StreamStart& start) override {
    if (setup_.keep_sets && start.set_period > Seconds{}) {
      return schedule_set(host, start, std::llround((start.first_frame - start.epoch) / start.set_period));
    }
    const std::size_t first = first_frame_for(start);
    if (first < frames().size()) {
      schedule_warm_up(host, start.epoch, frames()[first]);
      schedule_frame(host, start.epoch, first);
    }
  }

  void stop() override {}

 private:
  [[nodiscard]] const std::vector<RecordedFrame>& frames() const { return setup_.open->track.frames; }

  [[nodiscard]] int warm_up_frames() const {
    const auto& mode = setup_.open->track.source.mode;
    return mode ? mode->bad_first_frames : 0;
  }

  /// A camera that joins a running group skips the frames before its first set.
  [[nodiscard]] std::size_t first_frame_for(const StreamStart& start) const {
    const Duration first_set = start.first_frame - start.epoch + to_duration(setup_.period * warm_up_frames());
    const Duration half_period = to_duration(setup_.period / 2);
    if (first_set < half_period) {
      return 0;
    }
    const auto in_time = [&](const RecordedFrame& frame) { return frame.timestamp >= first_set - half_period; };
    return static_cast<std::size_t>(std::ranges::find_if(frames(), in_time) - frames().begin());
  }

  /// The bad frames with which the sensor began belong to no set, so they were not recorded.
  void schedule_warm_up(SensorHost& host, Time epoch, const RecordedFrame& first) const {
    for (int early = warm_up_frames(); early > 0; --early) {
      const Time due = epoch + first.timestamp - to_duration(setup_.period * early);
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

  void schedule_set(SensorHost& host, const StreamStart& start, std::int64_t set) {
    const FrameSlot slot{start.epoch + to_duration(start.set_period * static_cast<double>(set)), start.set_period};
    host.schedule(slot.time, [this, &host, start, set, slot] {
      const auto next = std::ranges::lower_bound(frames(), set, {}, &RecordedFrame::set);
      if (next != frames().end() && next->set == set) {
        deliver(host, start.epoch, *next, slot);
      } else {
        host.on_empty_slot(slot, why_absent(set, static_cast<std::size_t>(next - frames().begin()), slot.period));
      }
      schedule_set(host, start, set + 1);
    });
  }

  [[nodiscard]] Loss why_absent(std::int64_t set, std::size_t next, Seconds set_period) const {
    const auto time_of = [&](std::size_t index) {
      return index < frames().size() ? std::optional<Seconds>(frames()[index].timestamp) : std::nullopt;
    };
    Pairing pairing{.set_period = set_period};
    // A camera with a frame for most sets may have kept a phase of its own.
    if (!frames().empty() && setup_.period < 1.5 * set_period) {
      const RecordedFrame& near = frames()[std::min(next, frames().size() - 1)];
      pairing.centre = near.timestamp - set_period * static_cast<double>(near.set);
    }
    return why_empty(set, {next > 0 ? time_of(next - 1) : std::nullopt, time_of(next)}, setup_.period, pairing);
  }

  void deliver(SensorHost& host, Time epoch, const RecordedFrame& stored, std::optional<FrameSlot> slot = {}) const {
    const bool lost = stored.pixels.empty();
    std::shared_ptr<Image> image = lost ? nullptr : host.buffer();
    if (image) {
      copy_stored_pixels(stored, *image);
      faulted_->mark(image.get(), stored.isp_fault && setup_.repeat_isp_faults);
    }
    host.on_frame({std::move(image), stored.sequence, epoch + stored.timestamp, lost, stored.exposure, slot});
  }

  ReplaySetup setup_;
  std::shared_ptr<FaultedBuffers> faulted_;
};

class ReplaySource final : public Source {
 public:
  ReplaySource(SourceInfo info, ReplaySetup setup, std::shared_ptr<const Workers> workers)
      : info_(std::move(info)), setup_(std::move(setup)), workers_(std::move(workers)) {}

  [[nodiscard]] const SourceInfo& info() const override { return info_; }
  [[nodiscard]] std::unique_ptr<Sensor> open_sensor() const override {
    return std::make_unique<ReplaySensor>(setup_, faulted_);
  }
  [[nodiscard]] std::unique_ptr<Isp> open_isp(const std::string& /*isp*/) const override {
    return std::make_unique<ReplayIsp>(workers_, faulted_);
  }
  [[nodiscard]] std::unique_ptr<Meter> open_meter() const override { return std::make_unique<SoftwareMeter>(workers_); }

 private:
  SourceInfo info_;
  ReplaySetup setup_;
  std::shared_ptr<const Workers> workers_;
  std::shared_ptr<FaultedBuffers> faulted_ = std::make_shared<FaultedBuffers>();
};

}  // namespace

std::shared_ptr<const Source> read_replay_source(Section& section, const CameraSpec& camera,
                                                 std::shared_ptr<const Workers> workers) {
  std::filesystem::path path;
  const bool has_path = section.path({"path", "A camera's `.track` file, from `--record`.", true}, path);
  ReplaySetup setup{.period = camera.period};
  section.flag({"repeat_isp_faults", "Loses the frames whose ISP job hung or threw, as the recorded run did."},
               setup.repeat_isp_faults);
  section.flag({"keep_sets", "Each frame joins the set that it had, whatever its timestamp. For recordings of files."},
               setup.keep_sets);
  std::shared_ptr<const OpenTrack>& open = setup.open;
  if (!has_path || !load_or_refuse(section, "path", [&] { open = std::make_shared<const OpenTrack>(path); })) {
    return nullptr;
  }
  SourceInfo info = open->track.source;
  info.native_buffers = true;
  if (info.mode && camera.sensor) {
    info.mode->exposure_offset = camera.sensor->mode(camera.period).exposure_offset;
  }
  if (open->track.bytes_left > 0) {
    info.warnings.push_back(fmt::format("has a recording that breaks off after {} frames", open->track.frames.size()));
  }
  return std::make_shared<const ReplaySource>(std::move(info), std::move(setup), std::move(workers));
}

}  // namespace chorus
