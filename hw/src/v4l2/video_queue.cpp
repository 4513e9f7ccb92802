#include "hw/src/v4l2/video_queue.hpp"

#include <algorithm>
#include <cmath>

#include <linux/videodev2.h>

#include "hw/src/v4l2/discovery.hpp"

namespace chorus {
namespace {

bool has_planes(std::uint32_t type) { return type == V4L2_BUF_TYPE_VIDEO_CAPTURE_MPLANE; }

template <typename Pixels>
DriverFormat reported(const Pixels& pixels, std::uint32_t stride) {
  const std::uint32_t matrix = pixels.ycbcr_enc != V4L2_YCBCR_ENC_DEFAULT
                                   ? pixels.ycbcr_enc
                                   : static_cast<std::uint32_t>(V4L2_MAP_YCBCR_ENC_DEFAULT(pixels.colorspace));
  const bool full = pixels.quantization == V4L2_QUANTIZATION_FULL_RANGE ||
                    (pixels.quantization == V4L2_QUANTIZATION_DEFAULT && pixels.colorspace == V4L2_COLORSPACE_JPEG);
  return {pixels.pixelformat,
          {static_cast<int>(pixels.width), static_cast<int>(pixels.height)},
          static_cast<int>(stride),
          {matrix != V4L2_YCBCR_ENC_709 && matrix != V4L2_YCBCR_ENC_XV709, !full}};
}

DriverFormat reported(const v4l2_format& format) {
  return has_planes(format.type) ? reported(format.fmt.pix_mp, format.fmt.pix_mp.plane_fmt[0].bytesperline)
                                 : reported(format.fmt.pix, format.fmt.pix.bytesperline);
}

/// The kernel's description of a buffer that has one plane.
struct Slot {
  Slot(std::uint32_t type, std::uint32_t index) {
    buffer.type = type;
    buffer.index = index;
    buffer.memory = V4L2_MEMORY_MMAP;
    if (has_planes(type)) {
      buffer.length = 1;
      buffer.m.planes = &plane;
    }
  }
  Slot(const Slot&) = delete;
  Slot& operator=(const Slot&) = delete;

  v4l2_buffer buffer{};
  v4l2_plane plane{};
};

}  // namespace

VideoQueue::VideoQueue(const Node& node) : node_(node), type_(capture_type(node)) {
  if (type_ == 0) {
    throw node.failure("stream video", ENOTSUP);
  }
}

std::vector<std::uint32_t> VideoQueue::fourccs() const {
  std::vector<std::uint32_t> all;
  for (v4l2_fmtdesc entry{0, type_}; node_.try_ioctl(VIDIOC_ENUM_FMT, entry) == 0; entry = {entry.index + 1, type_}) {
    all.push_back(entry.pixelformat);
  }
  return all;
}

DriverFormat VideoQueue::format() const {
  v4l2_format format{type_};
  node_.ioctl_or_throw(VIDIOC_G_FMT, format, "tell its format");
  return reported(format);
}

DriverFormat VideoQueue::negotiate(const DriverFormat& wanted, bool apply) const {
  v4l2_format format{type_};
  const auto fill = [&](auto& pixels) {
    pixels.width = static_cast<std::uint32_t>(wanted.size.width);
    pixels.height = static_cast<std::uint32_t>(wanted.size.height);
    pixels.pixelformat = wanted.fourcc;
    pixels.field = V4L2_FIELD_NONE;
  };
  if (has_planes(type_)) {
    fill(format.fmt.pix_mp);
    format.fmt.pix_mp.num_planes = 1;
  } else {
    fill(format.fmt.pix);
    format.fmt.pix.priv = V4L2_PIX_FMT_PRIV_MAGIC;
  }
  // VIDIOC_TRY_FMT is optional for drivers.
  if (apply || node_.try_ioctl(VIDIOC_TRY_FMT, format) != 0) {
    node_.ioctl_or_throw(VIDIOC_S_FMT, format, "take the format");
  }
  return reported(format);
}

std::optional<Seconds> VideoQueue::request_period(Seconds period) const {
  v4l2_streamparm parameters{type_};
  v4l2_fract& fraction = parameters.parm.capture.timeperframe;
  if (node_.try_ioctl(VIDIOC_G_PARM, parameters) != 0 ||
      (parameters.parm.capture.capability & V4L2_CAP_TIMEPERFRAME) == 0) {
    return std::nullopt;
  }
  fraction = {1000, static_cast<std::uint32_t>(std::lround(1000 / period.count()))};
  if (node_.try_ioctl(VIDIOC_S_PARM, parameters) != 0 || fraction.denominator == 0) {
    return std::nullopt;
  }
  return Seconds{static_cast<double>(fraction.numerator) / fraction.denominator};
}

void VideoQueue::start(int buffers) {
  v4l2_requestbuffers request{static_cast<std::uint32_t>(buffers), type_, V4L2_MEMORY_MMAP};
  node_.ioctl_or_throw(VIDIOC_REQBUFS, request, "allocate buffers");
  if (request.count < 2) {
    throw node_.failure("allocate buffers", ENOMEM);
  }
  for (std::uint32_t index = 0; index < request.count; ++index) {
    Slot slot(type_, index);
    node_.ioctl_or_throw(VIDIOC_QUERYBUF, slot.buffer, "describe a buffer");
    const std::size_t length = has_planes(type_) ? slot.plane.length : slot.buffer.length;
    maps_.emplace_back(node_.kernel().map(node_.descriptor(), length,
                                          has_planes(type_) ? slot.plane.m.mem_offset : slot.buffer.m.offset),
                       length);
    if (!maps_.back().first) {
      throw node_.failure("map a buffer", ENOMEM);
    }
    give_back(index);
  }
  node_.ioctl_or_throw(VIDIOC_STREAMON, type_, "start streaming");
}

std::optional<VideoQueue::Buffer> VideoQueue::take() const {
  Slot slot(type_, 0);
  const v4l2_buffer& buffer = slot.buffer;
  const int error = node_.try_ioctl(VIDIOC_DQBUF, slot.buffer);
  if (error == EAGAIN) {
    return std::nullopt;
  }
  if (error != 0 || buffer.index >= maps_.size()) {
    throw node_.failure("deliver frames", error != 0 ? error : EIO);
  }
  const auto& [start, length] = maps_[buffer.index];
  const std::size_t end = std::min<std::size_t>(length, has_planes(type_) ? slot.plane.bytesused : buffer.bytesused);
  const std::size_t skipped = std::min<std::size_t>(end, slot.plane.data_offset);
  Buffer taken{buffer.index,
               buffer.sequence,
               std::nullopt,
               (buffer.flags & V4L2_BUF_FLAG_ERROR) != 0,
               {start.get() + skipped, end - skipped}};
  if ((buffer.flags & V4L2_BUF_FLAG_TIMESTAMP_MASK) == V4L2_BUF_FLAG_TIMESTAMP_MONOTONIC) {
    taken.timestamp =
        Time{std::chrono::seconds(buffer.timestamp.tv_sec) + std::chrono::microseconds(buffer.timestamp.tv_usec)};
  }
  return taken;
}

void VideoQueue::give_back(std::uint32_t index) const {
  Slot slot(type_, index);
  node_.ioctl_or_throw(VIDIOC_QBUF, slot.buffer, "take a buffer");
}

}  // namespace chorus
