#pragma once
#ifdef CHORUS_WITH_GSTREAMER

#include <filesystem>

#include <gst/app/gstappsink.h>
#include <gst/video/video.h>

#include "chorus/core/values.hpp"
#include "hw/src/gstreamer/launch.hpp"

namespace chorus {

/// A source's pipeline, which ends in decoded frames.
class Decoder {
 public:
  struct Setup {
    std::filesystem::path path;  ///< Of a clip. If it is empty, `pipeline` gives the frames.
    std::string pipeline;
    Seconds period{};  ///< A clip is brought to this rate, so that clips of different rates stay in step.
    std::string caps;  ///< Frames that do not fit them are converted.
  };

  /// Throws `InputError`.
  explicit Decoder(const Setup& setup);

  /// `on_frame` is called from one of GStreamer's threads.
  void play(std::function<void()> on_frame = {});
  /// Null at the end, or once `wait` has passed. Throws `InputError`.
  [[nodiscard]] Owned<GstSample> next(GstClockTime wait);

  [[nodiscard]] bool live() const { return live_; }
  [[nodiscard]] bool ended() const;
  [[nodiscard]] Seconds duration() const;
  /// How long ago a live source took a sample.
  [[nodiscard]] Duration age_of(GstSample* sample) const;
  /// The frames as they are before any conversion. Known once the first has come. Throws `InputError`.
  [[nodiscard]] GstVideoInfo stream_info() const;

 private:
  [[nodiscard]] GstAppSink* sink() const { return GST_APP_SINK(sink_.get()); }

  std::function<void()> on_frame_;
  Launch launch_;
  Owned<GstElement> sink_;
  bool live_ = false;
};

}  // namespace chorus

#endif
