#include "hw/src/v4l2/video_queue.hpp"

#include <algorithm>
#include <cmath>

#include <linux/videodev2.h>

#include "hw/src/v4l2/discovery.hpp"

namespace chorus {
namespace {

bool has_planes(std::uint32_t type) { return type == V4L2_BUF_TYPE_VIDEO_CAPTURE_MPLANE; }

template <typename Pixels>
DriverFormat reported(const Pixels& pixels, std::array<int, 3> strides, int planes) {
  const std::uint32_t matrix = pixels.ycbcr_enc != V4L2_YCBCR_ENC_DEFAULT
                                   ? pixels.ycbcr_enc
                                   : static_cast<std::uint32_t>(V4L2_MAP_YCBCR_ENC_DEFAULT(pixels.colorspace));
  const bool full = pixels.quantization == V4L2_QUANTIZATION_FULL_RANGE ||
                    (pixels.quantization == V4L2_QUANTIZATION_DEFAULT && pixels.colorspace == V4L2_COLORSPACE_JPEG);
  return {pixels.pixelformat,
          {static_cast<int>(pixels.width), static_cast<int>(pixels.height)},
          strides,
          planes,
          {matrix != V4L2_YCBCR_ENC_709 && matrix != V4L2_YCBCR_ENC_XV709, !full}};
}

DriverFormat reported(const v4l2_format& format) {
  if (!has_planes(format.type)) {
    return reported(format.fmt.pix, {static_cast<int>(format.fmt.pix.bytesperline)}, 1);
  }
  const v4l2_pix_format_mplane& pixels = format.fmt.pix_mp;
  const auto stride = [&](int plane) { return static_cast<int>(pixels.plane_fmt[plane].bytesperline); };
  return reported(pixels, {stride(0), stride(1), stride(2)}, std::clamp<int>(pixels.num_planes, 1, 3));
}

v4l2_format format_to_ask(std::uint32_t type, const DriverFormat& wanted) {
  v4l2_format format{type};
  const auto fill = [&](auto& pixels) {
    pixels.width = static_cast<std::uint32_t>(wanted.size.width);
    pixels.height = static_cast<std::uint32_t>(wanted.size.height);
    pixels.pixelformat = wanted.fourcc;
    pixels.field = V4L2_FIELD_NONE;
  };
  if (has_planes(type)) {
    fill(format.fmt.pix_mp);
    format.fmt.pix_mp.num_planes = 1;
  } else {
    fill(format.fmt.pix);
    format.fmt.pix.priv = V4L2_PIX_FMT_PRIV_MAGIC;
  }
  return format;
}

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

DriverFormat VideoQueue::try_format(const DriverFormat& wanted) const {
  v4l2_format format = format_to_ask(type_, wanted);
  // This call is optional for drivers.
  return node_.try_ioctl(VIDIOC_TRY_FMT, format) == 0 ? reported(format) : wanted;
}

DriverFormat VideoQueue::set_format(const DriverFormat& wanted) const {
  v4l2_format format = format_to_ask(type_, wanted);
  node_.ioctl_or_throw(VIDIOC_S_FMT, format, "take the format");
  return reported(format);
}

std::vector<Seconds> VideoQueue::periods(const DriverFormat& format) const {
  std::vector<Seconds> all;
  v4l2_frmivalenum entry{0, format.fourcc, static_cast<std::uint32_t>(format.size.width),
                         static_cast<std::uint32_t>(format.size.height)};
  for (; node_.try_ioctl(VIDIOC_ENUM_FRAMEINTERVALS, entry) == 0; ++entry.index) {
    if (entry.type == V4L2_FRMIVAL_TYPE_DISCRETE && entry.discrete.numerator > 0 && entry.discrete.denominator > 0) {
      all.emplace_back(static_cast<double>(entry.discrete.numerator) / entry.discrete.denominator);
    }
  }
  return all;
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

}  // namespace chorus
