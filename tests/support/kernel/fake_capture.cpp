#include "tests/support/kernel/fake_capture.hpp"

#include <algorithm>
#include <cerrno>

namespace chorus::test {

int FakeCapture::ioctl(int file, unsigned long request, void* argument) {
  switch (request) {
    case VIDIOC_ENUM_FMT: {
      auto& entry = ioctl_argument<v4l2_fmtdesc>(argument);
      const std::vector<std::uint32_t> all = fourccs();
      entry.pixelformat = entry.index < all.size() ? all[entry.index] : 0;
      return entry.pixelformat != 0 ? 0 : EINVAL;
    }
    case VIDIOC_G_FMT:
    case VIDIOC_TRY_FMT:
    case VIDIOC_S_FMT:
      return exchange_format(request, ioctl_argument<v4l2_format>(argument));
    case VIDIOC_SUBSCRIBE_EVENT:
      return has_frame_starts ? 0 : EINVAL;
    case VIDIOC_DQEVENT:
      if (starts_.empty()) {
        return ENOENT;
      }
      ioctl_argument<v4l2_event>(argument).u.frame_sync.frame_sequence = starts_.front();
      starts_.pop_front();
      return 0;
    default: {
      const int error = controls.ioctl(request, argument);
      return error != ENOTTY ? error : FakeQueue::ioctl(file, request, argument);
    }
  }
}

int FakeCapture::exchange_format(unsigned long request, v4l2_format& exchanged) {
  if (exchanged.type != type || (request == VIDIOC_S_FMT && has_buffers())) {
    return exchanged.type != type ? EINVAL : EBUSY;
  }
  // Both forms begin with these three fields.
  const v4l2_pix_format asked = exchanged.fmt.pix;
  const Format given = request == VIDIOC_G_FMT
                           ? format
                           : settle(asked.pixelformat, {static_cast<int>(asked.width), static_cast<int>(asked.height)},
                                    request == VIDIOC_S_FMT);
  format = request == VIDIOC_S_FMT ? given : format;
  const auto fill = [&](auto& pixels) {
    pixels = {static_cast<std::uint32_t>(given.size.width), static_cast<std::uint32_t>(given.size.height), given.fourcc,
              V4L2_FIELD_NONE};
    pixels.colorspace = given.colour_space;
    pixels.quantization = static_cast<std::uint8_t>(given.range);
  };
  if (V4L2_TYPE_IS_MULTIPLANAR(type)) {
    fill(exchanged.fmt.pix_mp);
    exchanged.fmt.pix_mp.num_planes = static_cast<std::uint8_t>(given.planes.size());
    std::ranges::copy(given.planes, exchanged.fmt.pix_mp.plane_fmt);
  } else {
    fill(exchanged.fmt.pix);
    exchanged.fmt.pix.bytesperline = given.planes.at(0).bytesperline;
    exchanged.fmt.pix.sizeimage = given.planes[0].sizeimage;
  }
  return 0;
}

std::vector<std::size_t> FakeCapture::plane_lengths() const {
  std::vector<std::size_t> lengths(format.planes.size());
  std::ranges::transform(format.planes, lengths.begin(), [](v4l2_plane_pix_format plane) { return plane.sizeimage; });
  return lengths;
}

int FakeCapture::start_streaming() {
  sequence_ = 0;
  exposing_ = false;
  starts_.clear();
  return 0;
}

Seconds FakeCapture::start_frame() {
  const Seconds length = streaming() ? expose() : Seconds{};
  exposing_ = length > Seconds{};
  if (exposing_ && has_frame_starts) {
    starts_.push_back(sequence_);
  }
  return length;
}

void FakeCapture::end_frame(Time time, std::uint32_t flags) {
  if (!std::exchange(exposing_, false)) {
    return;
  }
  if (has_waiting()) {
    const auto microseconds = std::chrono::round<std::chrono::microseconds>(time.time_since_epoch()).count();
    Buffer& buffer = take_waiting();
    buffer.first_plane_bytes = format.planes[0].sizeimage;
    buffer.flags = flags;
    buffer.sequence = sequence_;
    buffer.timestamp = {microseconds / 1'000'000, microseconds % 1'000'000};
    draw(buffer);
    finish(buffer);
  }
  ++sequence_;
}

void FakeStillCapture::draw(Buffer& buffer) {
  for (std::size_t plane = 0; plane < planes_.size(); ++plane) {
    std::ranges::copy(planes_[plane], buffer.planes[plane]->bytes.begin());
  }
}

}  // namespace chorus::test
