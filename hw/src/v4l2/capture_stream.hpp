#pragma once

#include <functional>
#include <optional>

#include "chorus/core/image.hpp"
#include "hw/src/v4l2/video_queue.hpp"

namespace chorus {

/// A video node while it streams. Its buffers are lent out as they are, with their dmabufs. Calls throw `DeviceError`.
class CaptureStream {
 public:
  struct Buffer {
    std::uint32_t sequence = 0;
    std::optional<Time> timestamp;  ///< If it is on the monotonic clock.
    bool flagged = false;
    bool last = false;               ///< The driver has no other buffer left, so this one should go back at once.
    std::vector<ImagePlane> planes;  ///< The filled part of each memory plane.
    /// Gives the buffer back; call it once. It keeps the memory, and is safe from any thread and after the stream's
    /// end.
    std::function<void()> release;
  };

  /// The node outlives the stream, and has that format.
  CaptureStream(const Node& node, const DriverFormat& format, int buffers);
  ~CaptureStream();
  CaptureStream(const CaptureStream&) = delete;
  CaptureStream& operator=(const CaptureStream&) = delete;

  /// Nothing if none is ready.
  [[nodiscard]] std::optional<Buffer> take();

 private:
  struct Lender;
  struct MappedPlane {
    std::shared_ptr<std::uint8_t> memory;
    std::size_t length = 0;
    int dmabuf = -1;
    std::shared_ptr<void> dmabuf_owner;
  };
  using MappedBuffer = std::vector<MappedPlane>;

  void start(int buffers);
  void end();
  [[nodiscard]] MappedBuffer map(std::uint32_t index) const;

  const Node& node_;
  DriverFormat format_;
  std::uint32_t type_;
  std::shared_ptr<Lender> lender_;
  std::vector<std::shared_ptr<const MappedBuffer>> buffers_;
};

}  // namespace chorus
