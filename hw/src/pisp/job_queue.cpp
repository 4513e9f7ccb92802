#include "hw/src/pisp/job_queue.hpp"

#include <algorithm>
#include <tuple>

#include <fcntl.h>

#include "hw/src/v4l2/buffer_slot.hpp"

namespace chorus {

v4l2_format JobQueue::set_format(v4l2_format format) const {
  format.type = type_;
  node_.ioctl_or_throw(VIDIOC_S_FMT, format, "take the format");
  return format;
}

std::uint32_t JobQueue::request_buffers(int count, std::uint32_t memory) const {
  v4l2_requestbuffers request{static_cast<std::uint32_t>(count), type_, memory};
  node_.ioctl_or_throw(VIDIOC_REQBUFS, request, "allocate buffers");
  return request.count;
}

void JobQueue::start_with_dmabufs() {
  memory_ = V4L2_MEMORY_DMABUF;
  slots_.resize(request_buffers(VIDEO_MAX_FRAME, memory_));
  node_.ioctl_or_throw(VIDIOC_STREAMON, type_, "start streaming");
}

void JobQueue::start_with_own_buffers(int count) {
  memory_ = V4L2_MEMORY_MMAP;
  slots_.resize(request_buffers(count, memory_));
  for (std::uint32_t index = 0; index < slots_.size(); ++index) {
    BufferSlot slot(type_, memory_, index);
    node_.ioctl_or_throw(VIDIOC_QUERYBUF, slot.buffer, "describe a buffer");
    slots_[index].memory = node_.kernel()->map(node_.descriptor(), slot.plane(0).length, slot.plane(0).m.mem_offset);
    if (!slots_[index].memory) {
      throw node_.failure("map a buffer", ENOMEM);
    }
  }
  node_.ioctl_or_throw(VIDIOC_STREAMON, type_, "start streaming");
}

void JobQueue::stop() {
  node_.try_ioctl(VIDIOC_STREAMOFF, type_);
  slots_.clear();
  v4l2_requestbuffers none{0, type_, memory_};
  node_.try_ioctl(VIDIOC_REQBUFS, none);
}

// A slot stays attached to its last dmabuf, and attaching another takes time.
std::uint32_t JobQueue::free_slot_for(int dmabuf) const {
  const auto best = std::ranges::min_element(
      slots_, {}, [&](const Slot& slot) { return std::tuple(slot.queued, slot.dmabuf != dmabuf, slot.last_use); });
  if (best == slots_.end() || best->queued) {
    throw node_.failure("take a buffer", ENOBUFS);
  }
  return static_cast<std::uint32_t>(best - slots_.begin());
}

void JobQueue::queue_dmabuf(int dmabuf, std::size_t length) {
  const std::uint32_t index = free_slot_for(dmabuf);
  BufferSlot slot(type_, memory_, index);
  slot.planes[0].m.fd = dmabuf;
  slot.planes[0].length = static_cast<std::uint32_t>(length);
  slot.planes[0].bytesused = V4L2_TYPE_IS_OUTPUT(type_) ? slot.planes[0].length : 0;
  node_.ioctl_or_throw(VIDIOC_QBUF, slot.buffer, "take a buffer");
  slots_[index] = {true, dmabuf, ++uses_};
}

void JobQueue::queue_copy(std::span<const std::byte> bytes) {
  const std::uint32_t index = free_slot_for(-1);
  std::memcpy(slots_[index].memory.get(), bytes.data(), bytes.size());
  BufferSlot slot(type_, memory_, index);
  slot.buffer.bytesused = static_cast<std::uint32_t>(bytes.size());
  node_.ioctl_or_throw(VIDIOC_QBUF, slot.buffer, "take a configuration");
  slots_[index].queued = true;
}

std::optional<bool> JobQueue::take() {
  BufferSlot slot(type_, memory_, 0);
  const int error = node_.try_ioctl(VIDIOC_DQBUF, slot.buffer);
  if (error == EAGAIN) {
    return std::nullopt;
  }
  if (error != 0 || slot.buffer.index >= slots_.size()) {
    throw node_.failure("give a buffer back", error != 0 ? error : EIO);
  }
  slots_[slot.buffer.index].queued = false;
  return (slot.buffer.flags & V4L2_BUF_FLAG_ERROR) == 0;
}

std::vector<Dmabuf> JobQueue::export_buffers(int count) const {
  const std::uint32_t made = request_buffers(std::min(count, VIDEO_MAX_FRAME), V4L2_MEMORY_MMAP);
  std::vector<Dmabuf> buffers;
  for (std::uint32_t index = 0; index < made; ++index) {
    BufferSlot slot(type_, V4L2_MEMORY_MMAP, index);
    v4l2_exportbuffer exported{type_, index, 0, O_RDWR | O_CLOEXEC};
    if (node_.try_ioctl(VIDIOC_QUERYBUF, slot.buffer) == 0 && node_.try_ioctl(VIDIOC_EXPBUF, exported) == 0) {
      if (std::optional<Dmabuf> buffer = Dmabuf::adopt(node_.kernel(), exported.fd, slot.plane(0).length)) {
        buffers.push_back(std::move(*buffer));
      }
    }
  }
  static_cast<void>(request_buffers(0, V4L2_MEMORY_MMAP));
  return buffers;
}

}  // namespace chorus
