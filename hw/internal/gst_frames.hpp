#pragma once
#ifdef CHORUS_WITH_GSTREAMER

#include <vector>

#include <gst/video/video.h>

#include "chorus/core/image.hpp"
#include "hw/internal/gst_owned.hpp"

// GStreamer's buffers as images.
#pragma GCC visibility push(default)
namespace chorus {

/// Reads the buffers of one stream, in their own memory wherever an `Image` can describe them, and else as sRGB.
class FrameReader {
 public:
  /// The caps are a subset of `native_caps`. Throws `InputError` if they are not fixed.
  explicit FrameReader(GstCaps* caps);
  ~FrameReader();
  FrameReader(const FrameReader&) = delete;
  FrameReader& operator=(const FrameReader&) = delete;

  [[nodiscard]] const GstVideoInfo& info() const;
  /// Of the frames.
  [[nodiscard]] const ImageFormat& format() const;
  /// Whether frames are converted to RGB.
  [[nodiscard]] bool converts() const;
  /// For each tag that is not honoured. Each follows the camera's name.
  [[nodiscard]] const std::vector<std::string>& warnings() const;

  /// Null if the buffer cannot be read. The frame may outlive this.
  [[nodiscard]] std::shared_ptr<const Image> frame_of(GstBuffer* buffer) const;

 private:
  struct Body;
  std::unique_ptr<Body> body_;
};

/// A writable buffer's own memory, which is mapped for as long as the image lives. Throws `Error`.
[[nodiscard]] Image map_for_writing(GstBuffer* buffer, const GstVideoInfo& info, const ImageFormat& format);

}  // namespace chorus
#pragma GCC visibility pop

#endif
