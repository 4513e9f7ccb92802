#pragma once
#ifdef CHORUS_WITH_GSTREAMER

#include <atomic>
#include <filesystem>
#include <optional>

#include <gst/video/video.h>

#include "chorus/core/values.hpp"
#include "hw/src/gstreamer/colour_keys.hpp"
#include "hw/src/gstreamer/demuxer_watch.hpp"
#include "hw/src/gstreamer/frame_queue.hpp"
#include "hw/src/gstreamer/launch.hpp"

namespace chorus {

/// A source's pipeline, which ends in decoded frames. It drops none: a pipeline waits until they are taken.
class Decoder {
 public:
  struct Setup {
    std::filesystem::path path;  ///< Of a clip. If it is empty, `pipeline` gives the frames.
    std::string pipeline;
    ColourKeys colours;
    std::string caps;  ///< Frames that do not fit them are converted.
  };

  /// Throws `InputError`.
  explicit Decoder(const Setup& setup);
  ~Decoder() { frames_.close(); }
  Decoder(const Decoder&) = delete;
  Decoder& operator=(const Decoder&) = delete;

  void play();
  /// Nothing at the end, or once `wait` has passed. Throws `InputError`, after the frames that came before the error.
  [[nodiscard]] std::optional<DecodedFrame> next(GstClockTime wait);

  [[nodiscard]] const Launch& launch() const { return launch_; }
  [[nodiscard]] bool live() const { return live_; }
  [[nodiscard]] bool ended() const { return frames_.ended(); }
  /// Zero if it is not known.
  [[nodiscard]] Seconds duration() const;
  /// How long ago a live source took a frame; zero if that is not known.
  [[nodiscard]] Duration age_of(const DecodedFrame& frame) const;

  // These are known once the first sound frame has come.

  /// The frames as they are before any conversion. Throws `InputError`.
  [[nodiscard]] GstVideoInfo stream_info() const;
  [[nodiscard]] std::string stream_id() const;
  /// From GStreamer's tag `image-orientation`.
  [[nodiscard]] Orientation orientation_tag() const;
  [[nodiscard]] ContainerFacts container() const { return demuxers_.facts(); }
  /// Whether a decoder gives YUV, whatever the pipeline then makes of it.
  [[nodiscard]] bool decodes_yuv() const;
  /// The frames by which showing lags behind decoding.
  [[nodiscard]] int reorder_delay() const;

 private:
  GstPadProbeReturn on_output(GstPad* pad, GstPadProbeInfo* probe);

  // The pipeline's threads use these, so they must outlive it.
  FrameQueue frames_;
  DemuxerWatch demuxers_;
  GstSegment segment_{};
  std::atomic<bool> decoding_ = false;

  Launch launch_;
  bool live_ = false;
  std::string error_;
  Duration silence_since_error_{};
};

}  // namespace chorus

#endif
