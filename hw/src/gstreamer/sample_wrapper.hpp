#pragma once
#ifdef CHORUS_WITH_GSTREAMER

#include <atomic>
#include <memory>

#include <gst/gst.h>

#include "hw/src/gstreamer/video_formats.hpp"

namespace chorus {

/// With their dmabufs, where the frame lies in any.
[[nodiscard]] std::vector<ImagePlane> planes_of(const GstVideoFrame& frame, const ImageFormat& format);

/// Turns a pipeline's samples into frames that lie in the samples' own memory, unless their colours must be converted.
///
/// A driver or a hardware decoder has few buffers, and stops when all are out. So only a few of those are wrapped at
/// a time, and any further frame is a copy.
class SampleWrapper {
 public:
  /// With `to_rgb`, samples are converted even if their colours are sRGB's.
  explicit SampleWrapper(const StreamFormat& stream, bool to_rgb = false);

  /// The sample fits the stream's caps. Null if it is null, has another size or cannot be read. The frame may outlive
  /// this.
  [[nodiscard]] std::shared_ptr<const Image> frame_of(GstSample* sample) const;

 private:
  ImageFormat format_;
  std::optional<SrgbConverter> converter_;
  std::shared_ptr<std::atomic<int>> wrapped_ = std::make_shared<std::atomic<int>>(0);
};

}  // namespace chorus

#endif
