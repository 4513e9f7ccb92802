#include "hw/src/gstreamer/video_source.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "chorus/core/error.hpp"
#include "core/internal/base/files.hpp"
#include "core/internal/geometry/optics_settings.hpp"
#include "core/internal/settings/value.hpp"
#include "hw/src/gstreamer/decoder.hpp"
#include "hw/src/gstreamer/sample_wrapper.hpp"
#include "hw/src/gstreamer/video_formats.hpp"
#include "hw/src/isp/software_source.hpp"

namespace chorus {
namespace {

struct VideoSetup {
  std::filesystem::path path;
  std::string pipeline;
  double start_s = 0;
  Seconds period{};
  bool live = false;
};

#ifdef CHORUS_WITH_GSTREAMER

constexpr GstClockTime longest_wait = 10 * GST_SECOND;

std::unique_ptr<Decoder> open_decoder(const VideoSetup& setup, std::string caps) {
  return std::make_unique<Decoder>(Decoder::Setup{setup.path, setup.pipeline, setup.period, std::move(caps)});
}

class VideoSensor final : public Sensor {
 public:
  VideoSensor(VideoSetup setup, const StreamFormat& stream)
      : setup_(std::move(setup)), caps_(stream.caps), wrapper_(stream.format) {}

  void start(SensorHost& host, const StreamStart& start) override {
    host_ = &host;
    count_ = 0;
    if (setup_.live) {
      supervise_live_pipeline(true);
    } else {
      pull_at(start.first_frame);
    }
  }

  void stop() override { decoder_.reset(); }

 private:
  void deliver(GstSample* sample, Time timestamp) {
    Frame frame{wrapper_.frame_of(sample), count_++, timestamp};
    frame.corrupt = !frame.image;
    host_->on_frame(std::move(frame));
  }

  /// Decodes the clip anew, and returns its frame at `start_s`. Null if it has none.
  Owned<GstSample> restart_clip() {
    decoder_ = open_decoder(setup_, caps_);
    decoder_->play();
    Owned<GstSample> sample = decoder_->next(longest_wait);
    for (auto to_skip = std::lround(Seconds{setup_.start_s} / setup_.period); sample && to_skip > 0; --to_skip) {
      sample = decoder_->next(longest_wait);
    }
    return sample;
  }

  // A clip repeats, like a sequence of files.
  void pull_at(Time first) {
    const Time due = first + to_duration(setup_.period * count_);
    host_->schedule(due, [this, first, due] {
      Owned<GstSample> sample = decoder_ ? decoder_->next(longest_wait) : nullptr;
      if (!sample) {
        sample = restart_clip();
      }
      if (!sample) {
        throw Error("a video source has no frames");
      }
      deliver(sample.get(), due);
      pull_at(first);
    });
  }

  void take_live_frames() {
    std::string notice = "has ended its stream";
    try {
      while (const Owned<GstSample> sample = decoder_ ? decoder_->next(0) : nullptr) {
        failing_ = false;
        deliver(sample.get(), host_->now() - decoder_->age_of(sample.get()));
      }
      if (!decoder_ || !decoder_->ended()) {
        return;
      }
    } catch (const InputError& error) {
      notice = fmt::format("has failed: {}", error.what());
    }
    decoder_.reset();
    if (!std::exchange(failing_, true)) {
      host_->notify(notice + "; it is started again");
    }
  }

  // Runs once a second, and starts the pipeline whenever there is none.
  void supervise_live_pipeline(bool first) {
    take_live_frames();
    if (!decoder_) {
      decoder_ = open_decoder(setup_, caps_);
      restarting_ = !first;
      decoder_->play([this] {
        host_->schedule({}, [this] {
          if (std::exchange(restarting_, false)) {
            static_cast<void>(host_->on_restart());
          }
          take_live_frames();
        });
      });
    }
    host_->schedule(host_->now() + std::chrono::seconds(1), [this] { supervise_live_pipeline(false); });
  }

  VideoSetup setup_;
  std::string caps_;
  SampleWrapper wrapper_;
  SensorHost* host_ = nullptr;
  std::uint32_t count_ = 0;
  bool failing_ = false;
  bool restarting_ = false;
  std::unique_ptr<Decoder> decoder_;
};

std::shared_ptr<const Source> open_video(VideoSetup setup, std::shared_ptr<const Workers> workers) {
  if (!setup.path.empty()) {
    static_cast<void>(open_input(setup.path));
  }
  const std::unique_ptr<Decoder> decoder = open_decoder(setup, native_caps());
  decoder->play();
  if (!decoder->next(longest_wait)) {
    throw InputError("it gives no video within ten seconds");
  }
  const StreamFormat stream = choose_stream_format(decoder->stream_info());
  const auto [width, height] = stream.format.size;
  if (std::min(width, height) < frame_side.low || std::max(width, height) > frame_side.high) {
    throw InputError(fmt::format("its frames of {}×{} must have sides between {} and {}", width, height, frame_side.low,
                                 frame_side.high));
  }
  setup.live = decoder->live();
  const Seconds duration = decoder->duration();
  if (setup.start_s > 0 && (setup.live || (duration > Seconds{} && duration.count() <= setup.start_s))) {
    throw InputError("it has no frame at start_s");
  }
  SourceInfo info{.format = stream.format,
                  .frames = std::max(0L, std::lround((duration - Seconds{setup.start_s}) / setup.period)),
                  .needs_buffers = false,
                  .live = setup.live};
  return std::make_shared<const SoftwareSource>(
      std::move(info), [setup, stream] { return std::make_unique<VideoSensor>(setup, stream); }, std::move(workers));
}

#else

std::shared_ptr<const Source> open_video(const VideoSetup& /*setup*/,
                                         const std::shared_ptr<const Workers>& /*workers*/) {
  throw InputError("this Chorus was built without GStreamer");
}

#endif

}  // namespace

OpenedInput read_video_source(Section& section, const CameraSpec& camera, Timeline& /*timeline*/,
                              std::shared_ptr<const Workers> workers) {
  VideoSetup setup{.period = camera.period};
  section.path({"path", "A video file."}, setup.path);
  section.text({"pipeline", "Or else a pipeline that ends in decoded video, as for gst-launch-1.0."}, setup.pipeline);
  section.number({"start_s", "Seconds to skip, which brings clips into step."}, setup.start_s, {0, 1e5});
  if (section.has("path") == section.has("pipeline")) {
    section.refuse("type", "needs either path or pipeline");
  }
  std::shared_ptr<const Source> source;
  if (section.sound()) {
    load_or_refuse(section, section.has("path") ? "path" : "pipeline",
                   [&] { source = open_video(setup, std::move(workers)); });
  }
  return {source};
}

}  // namespace chorus
