#include "hw/src/gstreamer/video_source.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "chorus/core/error.hpp"
#include "core/internal/base/files.hpp"
#include "core/internal/geometry/optics_settings.hpp"
#include "core/internal/settings/value.hpp"
#include "hw/src/gstreamer/launch.hpp"
#include "hw/src/isp/software_source.hpp"

#ifdef CHORUS_WITH_GSTREAMER
#include <gst/app/gstappsink.h>
#include <gst/video/video.h>
#endif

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

/// A running pipeline that ends in RGB frames.
class Decoder {
 public:
  explicit Decoder(const VideoSetup& setup) : launch_(description(setup)), sink_(launch_.element("chorus")) {
    if (!setup.path.empty()) {
      g_object_set(launch_.element("file").get(), "location", setup.path.c_str(), nullptr);
    }
    live_ = gst_element_set_state(launch_.get(), GST_STATE_PAUSED) == GST_STATE_CHANGE_NO_PREROLL;
    gst_app_sink_set_drop(sink(), static_cast<gboolean>(live_));
  }

  /// `on_frame` is called from one of GStreamer's threads.
  void play(std::function<void()> on_frame = {}) {
    on_frame_ = std::move(on_frame);
    GstAppSinkCallbacks callbacks{};
    callbacks.new_sample = [](GstAppSink* /*sink*/, gpointer self) {
      static_cast<Decoder*>(self)->on_frame_();
      return GST_FLOW_OK;
    };
    if (on_frame_) {
      gst_app_sink_set_callbacks(sink(), &callbacks, this, nullptr);
    }
    gst_element_set_state(launch_.get(), GST_STATE_PLAYING);
  }

  /// Null at the end, or once `wait` has passed. Throws `InputError`.
  Owned<GstSample> next(GstClockTime wait) {
    constexpr GstClockTime slice = 50 * GST_MSECOND;
    for (GstClockTime waited = 0;; waited += slice) {
      Owned<GstSample> sample(gst_app_sink_try_pull_sample(sink(), std::min(wait, slice)));
      if (const std::string error = launch_.poll_bus().error; !error.empty()) {
        throw InputError("GStreamer says: " + error);
      }
      if (sample || waited >= wait || ended()) {
        return sample;
      }
    }
  }

  [[nodiscard]] bool live() const { return live_; }
  [[nodiscard]] bool ended() const {
    return GST_STATE(sink_.get()) >= GST_STATE_PAUSED && gst_app_sink_is_eos(sink()) != 0;
  }

  [[nodiscard]] Seconds duration() const {
    gint64 nanoseconds = 0;
    return Duration(gst_element_query_duration(launch_.get(), GST_FORMAT_TIME, &nanoseconds) != 0 ? nanoseconds : 0);
  }

  /// How long ago a live source took a sample.
  [[nodiscard]] Duration age_of(GstSample* sample) const {
    const GstClockTime taken = gst_segment_to_running_time(gst_sample_get_segment(sample), GST_FORMAT_TIME,
                                                           GST_BUFFER_PTS(gst_sample_get_buffer(sample)));
    const GstClockTime now = gst_element_get_current_running_time(launch_.get());
    return Duration(GST_CLOCK_TIME_IS_VALID(taken) && GST_CLOCK_TIME_IS_VALID(now) && taken < now ? now - taken : 0);
  }

 private:
  // A file is brought to the camera's rate, so that clips of different rates stay in step.
  static std::string description(const VideoSetup& setup) {
    const std::string start =
        setup.path.empty() ? setup.pipeline
                           : fmt::format("filesrc name=file ! decodebin ! videorate ! video/x-raw,framerate={}/1000",
                                         std::lround(1000 / setup.period.count()));
    return start + " ! videoconvert ! appsink name=chorus caps=video/x-raw,format=RGB sync=false max-buffers=2";
  }

  [[nodiscard]] GstAppSink* sink() const { return GST_APP_SINK(sink_.get()); }

  std::function<void()> on_frame_;
  Launch launch_;
  Owned<GstElement> sink_;
  bool live_ = false;
};

GstVideoInfo layout_of(GstSample* sample) {
  GstVideoInfo layout{};
  gst_video_info_from_caps(&layout, gst_sample_get_caps(sample));
  return layout;
}

// Returns false for a frame of another size.
bool copy_sample(GstSample* sample, Image& picture) {
  GstVideoInfo layout = layout_of(sample);
  GstVideoFrame frame{};
  if (Size{layout.width, layout.height} != picture.size() ||
      gst_video_frame_map(&frame, &layout, gst_sample_get_buffer(sample), GST_MAP_READ) == 0) {
    return false;
  }
  for (int y = 0; y < layout.height; ++y) {
    std::copy_n(static_cast<const std::uint8_t*>(frame.data[0]) + std::ptrdiff_t{y} * frame.info.stride[0],
                picture.format().row_bytes(), picture.row(y));
  }
  gst_video_frame_unmap(&frame);
  return true;
}

class VideoSensor final : public Sensor {
 public:
  explicit VideoSensor(VideoSetup setup) : setup_(std::move(setup)) {}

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
    const std::shared_ptr<Image> picture = host_->buffer();
    host_->on_frame({picture, count_++, timestamp, picture && !copy_sample(sample, *picture)});
  }

  /// Decodes the clip anew, and returns its frame at `start_s`. Null if it has none.
  Owned<GstSample> restart_clip() {
    decoder_ = std::make_unique<Decoder>(setup_);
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
      decoder_ = std::make_unique<Decoder>(setup_);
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
  Decoder decoder(setup);
  decoder.play();
  const Owned<GstSample> first = decoder.next(longest_wait);
  if (!first) {
    throw InputError("it gives no video within ten seconds");
  }
  const GstVideoInfo layout = layout_of(first.get());
  if (std::min(layout.width, layout.height) < frame_side.low ||
      std::max(layout.width, layout.height) > frame_side.high) {
    throw InputError(fmt::format("its frames of {}×{} must have sides between {} and {}", layout.width, layout.height,
                                 frame_side.low, frame_side.high));
  }
  setup.live = decoder.live();
  const Seconds duration = decoder.duration();
  if (setup.start_s > 0 && (setup.live || (duration > Seconds{} && duration.count() <= setup.start_s))) {
    throw InputError("it has no frame at start_s");
  }
  SourceInfo info{.format = {PixelLayout::rgb, {layout.width, layout.height}},
                  .frames = std::max(0L, std::lround((duration - Seconds{setup.start_s}) / setup.period)),
                  .live = setup.live};
  return std::make_shared<const SoftwareSource>(
      std::move(info), [setup] { return std::make_unique<VideoSensor>(setup); }, std::move(workers));
}

#else

std::shared_ptr<const Source> open_video(const VideoSetup& /*setup*/,
                                         const std::shared_ptr<const Workers>& /*workers*/) {
  throw InputError("this Chorus was built without GStreamer");
}

#endif

}  // namespace

std::shared_ptr<const Source> read_video_source(Section& section, const CameraSpec& camera,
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
  return source;
}

}  // namespace chorus
