#pragma once

#include <filesystem>
#include <memory>
#include <optional>
#include <string>

#include "chorus/core/image.hpp"

namespace chorus {

/// A GStreamer pipeline that takes pictures. `send` and `end` can block for ever, so they belong on an `OutputQueue`.
class VideoSink {
 public:
  /// A picture as GStreamer's buffer, with its format and time.
  struct Sample;

  struct Setup {
    std::string name;  ///< For messages.
    std::string pipeline;
    std::filesystem::path folder;  ///< What `{out}` in a property stands for.
    Seconds period{};
    // A camera's pictures are converted if the pipeline needs it. A view in RGB goes in as it is.
    std::optional<ImageFormat> processed;  ///< Of a processed camera's pictures.
    bool developed = false;                ///< They are NV12 that Chorus has made: a raw camera's, or a view.
  };

  /// Starts nothing yet. Throws `InputError`.
  explicit VideoSink(const Setup& setup);
  ~VideoSink();
  VideoSink(const VideoSink&) = delete;
  VideoSink& operator=(const VideoSink&) = delete;

  /// Whether its pipeline makes such YUV of RGB anyway.
  [[nodiscard]] bool takes_in_place_of_rgb(const ImageFormat& yuv) const;

  /// Both take any layout but Bayer, and are safe from any thread. `wrap` copies only a picture whose strides the
  /// pipeline is not known to read. Otherwise the pipeline keeps the picture for as long as it likes.
  [[nodiscard]] std::shared_ptr<const Sample> wrap(const std::shared_ptr<const Image>& picture,
                                                   Seconds timestamp) const;
  [[nodiscard]] std::shared_ptr<const Sample> copy(const Image& picture, Seconds timestamp) const;

  /// Returns once the pipeline has room for another sample. Both throw `Error` if the pipeline fails.
  void send(const Sample& sample);
  /// Returns once the end of the stream has gone through the pipeline.
  void end();

 private:
  struct Body;
  std::unique_ptr<Body> body_;
};

}  // namespace chorus
