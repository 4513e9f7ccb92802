#pragma once

#include <filesystem>
#include <memory>
#include <string>

#include "chorus/core/image.hpp"

namespace chorus {

/// A GStreamer pipeline that takes pictures. `send` and `end` can block for ever, so they belong on an `OutputQueue`.
class VideoSink {
 public:
  /// A picture in GStreamer's memory, with its format and time.
  struct Sample;

  /// Starts nothing yet. `{out}` in a property stands for `folder`. Throws `InputError`.
  VideoSink(std::string name, const std::string& pipeline, const std::filesystem::path& folder, Seconds period);
  ~VideoSink();
  VideoSink(const VideoSink&) = delete;
  VideoSink& operator=(const VideoSink&) = delete;

  /// Takes any layout but Bayer. Safe from any thread.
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
