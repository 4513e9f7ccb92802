#include "tests/support/fake_kernel.hpp"

#include <algorithm>
#include <cerrno>
#include <cstring>
#include <utility>

namespace chorus::test {
namespace {

constexpr int video_node = 100;
constexpr int sensor_node = 101;

template <typename T>
T& as(void* argument) {
  return *static_cast<T*>(argument);
}

}  // namespace

int FakeKernel::open(const std::string& path) {
  if (!plugged || (path != "/dev/video3" && path != "/dev/v4l-subdev1")) {
    return -ENOENT;
  }
  ++open_nodes;
  return path == "/dev/video3" ? video_node : sensor_node;
}

void FakeKernel::close(int /*descriptor*/) {
  if (--open_nodes == 0) {
    streaming_ = false;
    dequeue_error = 0;
    queued_.clear();
    done_.clear();
    events_.clear();
  }
}

std::vector<std::string> FakeKernel::nodes(const std::string& prefix) {
  return !plugged || prefix == "media"
             ? std::vector<std::string>()
             : std::vector<std::string>{prefix == "video" ? "/dev/video3" : "/dev/v4l-subdev1"};
}

std::string FakeKernel::name_of(const std::string& path) {
  return path == "/dev/video3" ? "csi capture" : "imx219 1-0010";
}

std::shared_ptr<const std::uint8_t> FakeKernel::map(int /*descriptor*/, std::size_t /*length*/, std::size_t offset) {
  return {std::shared_ptr<void>(), buffers_.at(offset).data()};
}

int FakeKernel::ioctl(int descriptor, unsigned long request, void* argument) {
  interrupted_ = interrupts && !interrupted_;
  return interrupted_               ? EINTR
         : !plugged                 ? ENODEV
         : descriptor == video_node ? video_ioctl(request, argument)
                                    : control_ioctl(request, argument);
}

int FakeKernel::control_ioctl(unsigned long request, void* argument) {
  if (request != VIDIOC_QUERY_EXT_CTRL && request != VIDIOC_G_EXT_CTRLS && request != VIDIOC_S_CTRL) {
    return ENOTTY;
  }
  void* item = request == VIDIOC_G_EXT_CTRLS ? as<v4l2_ext_controls>(argument).controls : argument;
  const std::uint32_t id = as<std::uint32_t>(item);
  if (!controls.contains(id)) {
    return EINVAL;
  }
  FakeControl& control = controls[id];
  if (request == VIDIOC_QUERY_EXT_CTRL) {
    as<v4l2_query_ext_ctrl>(item) = {
        .id = id,
        .type = id == V4L2_CID_PIXEL_RATE ? V4L2_CTRL_TYPE_INTEGER64 : V4L2_CTRL_TYPE_INTEGER,
        .minimum = control.least,
        .maximum = control.most};
  } else if (request == VIDIOC_G_EXT_CTRLS) {
    as<v4l2_ext_control>(item).value64 = control.value;
  } else {
    control.value = std::clamp<std::int64_t>(as<v4l2_control>(item).value, control.least, control.most);
    as<v4l2_control>(item).value = static_cast<int>(control.value);
    if (id == V4L2_CID_VBLANK) {
      controls[V4L2_CID_EXPOSURE].most = height + control.value - 4;
    }
  }
  return 0;
}

v4l2_pix_format FakeKernel::format() const {
  return processed ? processed->format
                   : v4l2_pix_format{width, height, V4L2_PIX_FMT_SRGGB10P, V4L2_FIELD_NONE, stride, stride * height};
}

int FakeKernel::video_ioctl(unsigned long request, void* argument) {
  switch (request) {
    case VIDIOC_QUERYCAP:
      as<v4l2_capability>(argument) = {.bus_info = "platform:csi",
                                       .capabilities = V4L2_CAP_VIDEO_CAPTURE | V4L2_CAP_STREAMING};
      return 0;
    case VIDIOC_ENUM_FMT:
      as<v4l2_fmtdesc>(argument).pixelformat = format().pixelformat;
      return as<v4l2_fmtdesc>(argument).index == 0 ? 0 : EINVAL;
    case VIDIOC_G_FMT:
    case VIDIOC_TRY_FMT:
    case VIDIOC_S_FMT:
      as<v4l2_format>(argument).fmt.pix = format();
      return 0;
    case VIDIOC_REQBUFS:
      buffers_.assign(as<v4l2_requestbuffers>(argument).count, std::vector<std::uint8_t>(format().sizeimage));
      return 0;
    case VIDIOC_QUERYBUF:
      as<v4l2_buffer>(argument).length = format().sizeimage;
      as<v4l2_buffer>(argument).m.offset = as<v4l2_buffer>(argument).index;
      return 0;
    case VIDIOC_QBUF:
      queued_.push_back(as<v4l2_buffer>(argument).index);
      return 0;
    case VIDIOC_STREAMON:
      streaming_ = true;
      sequence_ = 0;
      next_lines_ = controls.contains(V4L2_CID_EXPOSURE) ? controls[V4L2_CID_EXPOSURE].value : 0;
      return 0;
    case VIDIOC_DQBUF:
      if (dequeue_error != 0 || done_.empty()) {
        return dequeue_error != 0 ? dequeue_error : EAGAIN;
      }
      as<v4l2_buffer>(argument) = done_.front();
      done_.pop_front();
      return 0;
    case VIDIOC_SUBSCRIBE_EVENT:
      return has_events ? 0 : EINVAL;
    case VIDIOC_DQEVENT:
      if (events_.empty()) {
        return ENOENT;
      }
      as<v4l2_event>(argument).u.frame_sync.frame_sequence = events_.front();
      events_.pop_front();
      return 0;
    default:
      return ENOTTY;
  }
}

void FakeKernel::start_frame() {
  if (streaming_) {
    const auto lines = static_cast<double>(std::exchange(next_lines_, controls[V4L2_CID_EXPOSURE].value));
    signal_ = lines * 256 / static_cast<double>(256 - controls[V4L2_CID_ANALOGUE_GAIN].value);
    events_.push_back(sequence_);
  }
}

void FakeKernel::end_frame(std::int64_t microseconds, std::uint32_t flags) {
  if (!streaming_ || queued_.empty()) {
    return;
  }
  v4l2_buffer buffer{.index = queued_.front(),
                     .bytesused = format().sizeimage,
                     .flags = flags | V4L2_BUF_FLAG_TIMESTAMP_MONOTONIC,
                     .timestamp = {microseconds / 1'000'000, microseconds % 1'000'000},
                     .sequence = sequence_++};
  queued_.pop_front();
  done_.push_back(buffer);
  if (processed) {
    std::ranges::copy(processed->frame, buffers_[buffer.index].begin());
    return;
  }
  const int code = std::min(1023, static_cast<int>(light * signal_));
  for (int at = 0; at < stride * height; ++at) {
    buffers_[buffer.index][at] = static_cast<std::uint8_t>(at % stride >= 80      ? 0xAA
                                                           : at % stride % 5 == 4 ? code % 4 * 0x55
                                                                                  : code / 4);
  }
}

}  // namespace chorus::test
