#include "tests/support/kernel/fake_queue.hpp"

#include <algorithm>
#include <cerrno>

namespace chorus::test {
namespace {

std::uint32_t capability_for(std::uint32_t type) {
  static const std::map<std::uint32_t, std::uint32_t> capabilities{
      {V4L2_BUF_TYPE_VIDEO_CAPTURE, V4L2_CAP_VIDEO_CAPTURE},
      {V4L2_BUF_TYPE_VIDEO_CAPTURE_MPLANE, V4L2_CAP_VIDEO_CAPTURE_MPLANE},
      {V4L2_BUF_TYPE_VIDEO_OUTPUT, V4L2_CAP_VIDEO_OUTPUT},
      {V4L2_BUF_TYPE_VIDEO_OUTPUT_MPLANE, V4L2_CAP_VIDEO_OUTPUT_MPLANE},
      {V4L2_BUF_TYPE_META_CAPTURE, V4L2_CAP_META_CAPTURE},
      {V4L2_BUF_TYPE_META_OUTPUT, V4L2_CAP_META_OUTPUT}};
  return capabilities.at(type) | V4L2_CAP_STREAMING;
}

}  // namespace

int FakeQueue::ioctl(int file, unsigned long request, void* argument) {
  if (request == VIDIOC_QUERYCAP) {
    auto& abilities = ioctl_argument<v4l2_capability>(argument);
    const std::uint32_t own = capability_for(type) | more_capabilities;
    abilities = {.capabilities = own | V4L2_CAP_DEVICE_CAPS, .device_caps = own};
    fill_text(abilities.bus_info, bus);
    return 0;
  }
  const int refusal = owner_ >= 0 && owner_ != file ? EBUSY : 0;
  switch (request) {
    case VIDIOC_REQBUFS:
      return refusal != 0 ? refusal : request_buffers(file, ioctl_argument<v4l2_requestbuffers>(argument));
    case VIDIOC_QUERYBUF:
      describe(buffers_.at(ioctl_argument<v4l2_buffer>(argument).index), ioctl_argument<v4l2_buffer>(argument));
      return 0;
    case VIDIOC_EXPBUF: {
      auto& exported = ioctl_argument<v4l2_exportbuffer>(argument);
      exported.fd = kernel_.export_dmabuf(buffers_.at(exported.index).planes.at(exported.plane));
      return 0;
    }
    case VIDIOC_QBUF:
      return refusal != 0 ? refusal : queue(ioctl_argument<v4l2_buffer>(argument));
    case VIDIOC_DQBUF:
      return refusal != 0 ? refusal : dequeue(ioctl_argument<v4l2_buffer>(argument));
    case VIDIOC_STREAMON: {
      const int error = refusal != 0 ? refusal : buffers_.empty() ? EINVAL : start_streaming();
      streaming_ = streaming_ || error == 0;
      return error;
    }
    case VIDIOC_STREAMOFF:
      if (refusal == 0) {
        stop();
      }
      return refusal;
    default:
      return ENOTTY;
  }
}

int FakeQueue::request_buffers(int file, v4l2_requestbuffers& request) {
  if (request.type != type || streaming_) {
    return streaming_ ? EBUSY : EINVAL;
  }
  request.count = std::min<std::uint32_t>(request.count, VIDEO_MAX_FRAME);
  stop();
  buffers_.clear();
  memory_ = request.memory;
  owner_ = request.count > 0 ? file : -1;
  for (std::uint32_t index = 0; index < request.count; ++index) {
    buffers_.push_back({index});
    for (const std::size_t length : plane_lengths()) {
      buffers_.back().planes.push_back(memory_ == V4L2_MEMORY_MMAP ? std::make_shared<FakeMemory>(length) : nullptr);
    }
  }
  return 0;
}

int FakeQueue::queue(const v4l2_buffer& given) {
  if (given.type != type || given.memory != memory_ || given.index >= buffers_.size() ||
      buffers_[given.index].in_driver) {
    return EINVAL;
  }
  Buffer& buffer = buffers_[given.index];
  for (std::size_t index = 0; memory_ == V4L2_MEMORY_DMABUF && index < buffer.planes.size(); ++index) {
    const v4l2_plane& plane = given.m.planes[index];
    buffer.planes[index] = kernel_.dmabuf(plane.m.fd);
    if (!buffer.planes[index] || plane.length < plane_lengths()[index] ||
        plane.length > buffer.planes[index]->bytes.size()) {
      return EINVAL;
    }
  }
  if (const int error = check(buffer)) {
    return error;
  }
  buffer.in_driver = true;
  waiting_.push_back(given.index);
  on_queued();
  return 0;
}

int FakeQueue::dequeue(v4l2_buffer& taken) {
  if (dequeue_error != 0 || done_.empty()) {
    return dequeue_error != 0 ? dequeue_error : streaming_ ? EAGAIN : EINVAL;
  }
  Buffer& buffer = buffers_[done_.front()];
  done_.pop_front();
  buffer.in_driver = false;
  describe(buffer, taken);
  return 0;
}

void FakeQueue::describe(const Buffer& buffer, v4l2_buffer& description) const {
  description.index = buffer.index;
  description.flags = buffer.flags | V4L2_BUF_FLAG_TIMESTAMP_MONOTONIC;
  description.sequence = buffer.sequence;
  description.timestamp = buffer.timestamp;
  for (std::uint32_t index = 0; index < buffer.planes.size(); ++index) {
    const auto length = static_cast<std::uint32_t>(buffer.planes[index]->bytes.size());
    const v4l2_plane plane{
        index == 0 ? buffer.first_plane_bytes : length, length, {buffer.index * VIDEO_MAX_PLANES + index}};
    if (V4L2_TYPE_IS_MULTIPLANAR(type)) {
      description.m.planes[index] = plane;
    } else {
      description.bytesused = plane.bytesused;
      description.length = length;
      description.m.offset = plane.m.mem_offset;
    }
  }
}

void FakeQueue::stop() {
  if (std::exchange(streaming_, false)) {
    stop_streaming();
  }
  dequeue_error = 0;
  waiting_.clear();
  done_.clear();
  std::ranges::for_each(buffers_, [](Buffer& buffer) { buffer.in_driver = false; });
}

void FakeQueue::release(int file) {
  if (file == owner_) {
    stop();
    buffers_.clear();
    owner_ = -1;
  }
}

std::shared_ptr<FakeMemory> FakeQueue::memory_at(std::size_t offset) const {
  return buffers_.at(offset / VIDEO_MAX_PLANES).planes.at(offset % VIDEO_MAX_PLANES);
}

bool FakeQueue::holds(const void* address) const {
  return std::ranges::any_of(buffers_, [&](const Buffer& buffer) {
    return std::ranges::any_of(buffer.planes, [&](const std::shared_ptr<FakeMemory>& plane) {
      return plane && !std::less<>()(address, plane->bytes.data()) && !std::less<>()(&plane->bytes.back(), address);
    });
  });
}

FakeQueue::Buffer& FakeQueue::take_waiting() {
  Buffer& buffer = buffers_[waiting_.front()];
  waiting_.pop_front();
  return buffer;
}

}  // namespace chorus::test
