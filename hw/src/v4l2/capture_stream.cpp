#include "hw/src/v4l2/capture_stream.hpp"

#include <algorithm>
#include <mutex>

#include <fcntl.h>

#include "hw/src/v4l2/buffer_slot.hpp"
#include "hw/src/v4l2/discovery.hpp"
#include "hw/src/v4l2/dmabuf.hpp"

namespace chorus {

/// What the buffers that are lent out share with their stream.
struct CaptureStream::Lender {
  void give_back(std::uint32_t index) {
    const std::scoped_lock lock(mutex);
    BufferSlot slot(type, V4L2_MEMORY_MMAP, index, planes);
    const int result = node != nullptr ? node->try_ioctl(VIDIOC_QBUF, slot.buffer) : 0;
    error = error != 0 ? error : result;
    ++queued;
  }

  const Node* node;  ///< Null once the stream has ended.
  std::uint32_t type;
  int planes;
  int queued = 0;
  int error = 0;  ///< Of the first buffer that the driver did not take back.
  std::mutex mutex;
};

CaptureStream::CaptureStream(const Node& node, const DriverFormat& format, int buffers)
    : node_(node), format_(format), type_(capture_type(node)), lender_(new Lender{&node, type_, format.planes}) {
  try {
    start(buffers);
  } catch (const DeviceError&) {
    end();
    throw;
  }
}

CaptureStream::~CaptureStream() { end(); }

void CaptureStream::start(int buffers) {
  v4l2_requestbuffers request{static_cast<std::uint32_t>(buffers), type_, V4L2_MEMORY_MMAP};
#ifdef V4L2_MEMORY_FLAG_NON_COHERENT
  // A driver that can then maps its buffers cached, and keeps the cache right itself.
  request.flags = V4L2_MEMORY_FLAG_NON_COHERENT;
#endif
  node_.ioctl_or_throw(VIDIOC_REQBUFS, request, "allocate buffers");
  if (request.count < 2) {
    throw node_.failure("allocate buffers", ENOMEM);
  }
  for (std::uint32_t index = 0; index < request.count; ++index) {
    buffers_.push_back(std::make_shared<const MappedBuffer>(map(index)));
    lender_->give_back(index);
  }
  if (lender_->error != 0) {
    throw node_.failure("take a buffer", lender_->error);
  }
  node_.ioctl_or_throw(VIDIOC_STREAMON, type_, "start streaming");
}

// A frame that is still mapped keeps its file open. So the queue is freed by name, or it could not be opened again.
// An unplugged device refuses that, and keeps its node's number until the last mapping is gone.
void CaptureStream::end() {
  const std::scoped_lock lock(lender_->mutex);
  lender_->node = nullptr;
  node_.try_ioctl(VIDIOC_STREAMOFF, type_);
  std::erase_if(buffers_, [](const auto& buffer) { return buffer.use_count() == 1; });
  v4l2_requestbuffers none{0, type_, V4L2_MEMORY_MMAP};
  if (node_.try_ioctl(VIDIOC_REQBUFS, none) != 0) {
    for (const std::shared_ptr<const MappedBuffer>& lent : buffers_) {
      for (const MappedPlane& plane : *lent) {
        node_.kernel()->detach(plane.memory.get(), plane.length);
      }
    }
  }
  buffers_.clear();
}

CaptureStream::MappedBuffer CaptureStream::map(std::uint32_t index) const {
  BufferSlot slot(type_, V4L2_MEMORY_MMAP, index, format_.planes);
  node_.ioctl_or_throw(VIDIOC_QUERYBUF, slot.buffer, "describe a buffer");
  MappedBuffer buffer;
  for (int plane = 0; plane < format_.planes; ++plane) {
    const v4l2_plane place = slot.plane(plane);
    MappedPlane& mapped = buffer.emplace_back(
        MappedPlane{node_.kernel()->map(node_.descriptor(), place.length, place.m.mem_offset), place.length});
    if (!mapped.memory) {
      throw node_.failure("map a buffer", ENOMEM);
    }
    v4l2_exportbuffer exported{type_, index, static_cast<std::uint32_t>(plane), O_RDWR | O_CLOEXEC};
    if (node_.try_ioctl(VIDIOC_EXPBUF, exported) == 0) {
      mapped.dmabuf = exported.fd;
      mapped.dmabuf_owner = descriptor_owner(node_.kernel(), exported.fd);
    }
  }
  return buffer;
}

std::optional<CaptureStream::Buffer> CaptureStream::take() {
  const std::scoped_lock lock(lender_->mutex);
  if (lender_->error != 0) {
    throw node_.failure("take a buffer", lender_->error);
  }
  BufferSlot slot(type_, V4L2_MEMORY_MMAP, 0, format_.planes);
  const v4l2_buffer& buffer = slot.buffer;
  const int error = node_.try_ioctl(VIDIOC_DQBUF, slot.buffer);
  if (error == EAGAIN) {
    return std::nullopt;
  }
  if (error != 0 || buffer.index >= buffers_.size()) {
    throw node_.failure("deliver frames", error != 0 ? error : EIO);
  }
  const std::shared_ptr<const MappedBuffer>& mapped = buffers_[buffer.index];
  Buffer taken{.sequence = buffer.sequence,
               .flagged = (buffer.flags & V4L2_BUF_FLAG_ERROR) != 0,
               .last = --lender_->queued == 0,
               .release = [lender = lender_, mapped, index = buffer.index] { lender->give_back(index); }};
  for (int index = 0; index < format_.planes; ++index) {
    const MappedPlane& plane = (*mapped)[index];
    const std::size_t end = std::min<std::size_t>(plane.length, slot.plane(index).bytesused);
    const std::size_t skipped = std::min<std::size_t>(end, slot.plane(index).data_offset);
    taken.planes.push_back({{plane.memory.get() + skipped, end - skipped},
                            static_cast<std::size_t>(format_.strides.at(index)),
                            plane.dmabuf,
                            skipped});
  }
  if ((buffer.flags & V4L2_BUF_FLAG_TIMESTAMP_MASK) == V4L2_BUF_FLAG_TIMESTAMP_MONOTONIC) {
    taken.timestamp =
        Time{std::chrono::seconds(buffer.timestamp.tv_sec) + std::chrono::microseconds(buffer.timestamp.tv_usec)};
  }
  return taken;
}

}  // namespace chorus
