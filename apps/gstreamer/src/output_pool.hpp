#pragma once

#include "hw/internal/gst_frames.hpp"

namespace chorus {

/// The buffers of one source pad: from downstream's pool if it offers one, such as an encoder's dmabufs.
class OutputPool {
 public:
  /// Asks downstream of a pad that has its caps. Throws `Error`.
  OutputPool(GstPad* pad, const ImageFormat& format);
  ~OutputPool();
  OutputPool(const OutputPool&) = delete;
  OutputPool& operator=(const OutputPool&) = delete;

  [[nodiscard]] const GstVideoInfo& info() const { return info_; }
  /// Whether downstream has offered no pool, and takes buffers with any strides.
  [[nodiscard]] bool takes_any_buffer() const { return takes_any_buffer_; }

  /// Has `draw` fill a free buffer. Null if the pool is flushing. Throws `Error`.
  [[nodiscard]] Owned<GstBuffer> fill(const std::function<void(Image&)>& draw);

 private:
  [[nodiscard]] bool activate(GstCaps* caps, guint size, guint least, guint most, bool with_strides);

  ImageFormat format_;
  GstVideoInfo info_{};
  Owned<GstBufferPool> pool_;
  bool takes_any_buffer_ = false;
};

}  // namespace chorus
