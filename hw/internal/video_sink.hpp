#pragma once

#include <filesystem>
#include <memory>
#include <string>

#include "chorus/core/image.hpp"

#pragma GCC visibility push(default)
namespace chorus {

/// Feeds pictures to a GStreamer pipeline on a thread of its own, so that a pipeline that blocks holds nobody up.
/// Make its calls one at a time.
class VideoSink {
 public:
  /// Starts nothing yet. `{out}` in a property stands for `folder`. Throws `InputError`.
  VideoSink(const std::string& pipeline, const std::filesystem::path& folder, Seconds period);
  ~VideoSink();
  VideoSink(const VideoSink&) = delete;
  VideoSink& operator=(const VideoSink&) = delete;

  /// Copies a picture, RGB or NV12. Returns false if it is dropped because the pipeline has fallen behind.
  /// If `patient`, it waits for as long as the pipeline makes progress.
  bool push(const Image& picture, Seconds timestamp, bool patient);

  /// Ends the stream, and waits while the pipeline makes progress with that.
  void finish();

  /// Why the pipeline has stopped working. Empty while all is well.
  [[nodiscard]] std::string failure() const;

 private:
  struct Feed;
  std::shared_ptr<Feed> feed_;
};

}  // namespace chorus
#pragma GCC visibility pop
