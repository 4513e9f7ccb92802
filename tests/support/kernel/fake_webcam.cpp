#include "tests/support/kernel/fake_webcam.hpp"

#include <algorithm>
#include <array>
#include <cerrno>
#include <cmath>
#include <cstdio>

#include <jpeglib.h>

namespace chorus::test {
namespace {

/// Uncompressed frames are slower at the sizes for which USB 2.0 is too slow.
std::vector<std::uint32_t> webcam_rates(std::uint32_t fourcc, std::uint32_t width) {
  std::vector<std::uint32_t> rates{30, 24, 20, 15, 10, 5};
  const std::uint32_t most = fourcc == V4L2_PIX_FMT_MJPEG || width <= 640 ? 30 : width <= 1280 ? 10 : 5;
  std::erase_if(rates, [&](std::uint32_t rate) { return rate > most; });
  return rates;
}

/// As webcams send it: 4:2:2, and without Huffman tables.
std::size_t write_webcam_jpeg(std::vector<std::uint8_t> pixels, Size size, std::span<std::uint8_t> out) {
  jpeg_compress_struct jpeg{};
  jpeg_error_mgr errors{};
  jpeg.err = jpeg_std_error(&errors);
  jpeg_create_compress(&jpeg);
  unsigned char* start = out.data();
  unsigned long length = out.size();
  jpeg_mem_dest(&jpeg, &start, &length);
  jpeg.image_width = size.width;
  jpeg.image_height = size.height;
  jpeg.input_components = 3;
  jpeg.in_color_space = JCS_YCbCr;
  jpeg_set_defaults(&jpeg);
  jpeg_set_quality(&jpeg, 90, TRUE);
  jpeg.comp_info[0].v_samp_factor = 1;
  for (int table = 0; table < 2; ++table) {
    jpeg.dc_huff_tbl_ptrs[table]->sent_table = jpeg.ac_huff_tbl_ptrs[table]->sent_table = TRUE;
  }
  jpeg_start_compress(&jpeg, FALSE);
  for (std::size_t y = 0; y < jpeg.image_height; ++y) {
    JSAMPROW row = pixels.data() + y * 3 * size.width;
    jpeg_write_scanlines(&jpeg, &row, 1);
  }
  jpeg_finish_compress(&jpeg);
  jpeg_destroy_compress(&jpeg);
  return length;
}

double srgb_encoded(double light) {
  return light <= 0.0031308 ? 12.92 * light : 1.055 * std::pow(std::min(light, 1.0), 1 / 2.4) - 0.055;
}

}  // namespace

FakeWebcam::FakeWebcam(FakeKernel& kernel, std::shared_ptr<UsbBus> usb)
    : FakeCapture(kernel, V4L2_BUF_TYPE_VIDEO_CAPTURE), usb_(std::move(usb)) {
  format = FakeWebcam::settle(V4L2_PIX_FMT_YUYV, {640, 480}, true);
  controls[V4L2_CID_EXPOSURE_AUTO] = {0, 3, V4L2_EXPOSURE_APERTURE_PRIORITY};
  controls[V4L2_CID_EXPOSURE_AUTO_PRIORITY] = {0, 1, 1};
  controls[V4L2_CID_EXPOSURE_ABSOLUTE] = {3, 2047, 250};
  controls[V4L2_CID_GAIN] = {0, 255};
  controls[V4L2_CID_AUTO_WHITE_BALANCE] = {0, 1, 1};
  controls[V4L2_CID_WHITE_BALANCE_TEMPERATURE] = {2000, 6500, 4000};
  controls[V4L2_CID_POWER_LINE_FREQUENCY] = {0, 2, V4L2_CID_POWER_LINE_FREQUENCY_60HZ};
  controls.refusal = [this](std::uint32_t id) {
    const bool its_own =
        (id == V4L2_CID_EXPOSURE_ABSOLUTE && controls.value(V4L2_CID_EXPOSURE_AUTO) != V4L2_EXPOSURE_MANUAL) ||
        (id == V4L2_CID_WHITE_BALANCE_TEMPERATURE && controls.value(V4L2_CID_AUTO_WHITE_BALANCE) != 0);
    return its_own ? EACCES : 0;
  };
}

int FakeWebcam::ioctl(int file, unsigned long request, void* argument) {
  if (request == VIDIOC_ENUM_FRAMEINTERVALS) {
    auto& entry = ioctl_argument<v4l2_frmivalenum>(argument);
    const std::vector<std::uint32_t> rates = webcam_rates(entry.pixel_format, entry.width);
    entry.type = V4L2_FRMIVAL_TYPE_DISCRETE;
    entry.discrete = {1, entry.index < rates.size() ? rates[entry.index] : 0};
    return entry.index < rates.size() ? 0 : EINVAL;
  }
  if (request != VIDIOC_G_PARM && request != VIDIOC_S_PARM) {
    return FakeCapture::ioctl(file, request, argument);
  }
  v4l2_captureparm& parameters = ioctl_argument<v4l2_streamparm>(argument).parm.capture;
  if (request == VIDIOC_S_PARM) {
    const double wanted = 1.0 * parameters.timeperframe.denominator / parameters.timeperframe.numerator;
    fps_ = std::ranges::min(webcam_rates(format.fourcc, format.size.width), {},
                            [&](std::uint32_t rate) { return std::abs(rate - wanted); });
  }
  parameters = {.capability = V4L2_CAP_TIMEPERFRAME, .timeperframe = {1, fps_}};
  return 0;
}

FakeCapture::Format FakeWebcam::settle(std::uint32_t fourcc, Size size, bool /*active*/) {
  size = std::ranges::min(std::array<Size, 5>{{{160, 120}, {320, 240}, {640, 480}, {1280, 720}, {1920, 1080}}}, {},
                          [&](Size own) { return std::abs(own.width - size.width); });
  const bool compressed = fourcc == V4L2_PIX_FMT_MJPEG;
  return {compressed ? fourcc : V4L2_PIX_FMT_YUYV,
          size,
          {{static_cast<std::uint32_t>(2 * size.area()), compressed ? 0U : 2 * size.width}},
          V4L2_COLORSPACE_SRGB};
}

double FakeWebcam::bandwidth() const {
  return static_cast<double>(format.size.area()) * fps_ * (format.fourcc == V4L2_PIX_FMT_MJPEG ? 0.25 : 2);
}

int FakeWebcam::start_streaming() {
  if (bandwidth() > usb_->free) {
    return ENOSPC;
  }
  usb_->free -= bandwidth();
  return FakeCapture::start_streaming();
}

Seconds FakeWebcam::expose() {
  // By Wien's law, for red at 610 nm and blue at 460 nm.
  constexpr double warmth_ev_per_mired = 0.0111;
  const auto value = [&](std::uint32_t id) { return static_cast<double>(controls.value(id)); };
  Rgb mean;
  for (int cell = 0; cell < cells.width * cells.height; ++cell) {
    mean = mean + view(cell % cells.width, cell / cells.width) / static_cast<float>(cells.area());
  }
  own_exposure_ *= std::pow(std::clamp(0.18 / mean.g, 0.03, 30.0) / own_exposure_, 0.2);
  const double own_mired = 1e6 / kelvin + std::log2(mean.r / mean.b) / warmth_ev_per_mired;

  const bool manual = obeys_exposure && controls.value(V4L2_CID_EXPOSURE_AUTO) == V4L2_EXPOSURE_MANUAL;
  const double time = std::min(value(V4L2_CID_EXPOSURE_ABSOLUTE) / 100, 100.0 / fps_);
  const double exposure = time_.latch(manual ? time : own_exposure_, time_delay) *
                          gain_.latch(manual ? gain(value(V4L2_CID_GAIN)) : 1, gain_delay);
  const bool white_is_set = controls.contains(V4L2_CID_AUTO_WHITE_BALANCE) && value(V4L2_CID_AUTO_WHITE_BALANCE) == 0;
  const double mired =
      white_.latch(white_is_set ? 1e6 / value(V4L2_CID_WHITE_BALANCE_TEMPERATURE) : own_mired, white_delay);
  const double red = std::exp2(warmth_ev_per_mired * (1e6 / kelvin - mired) / 2);
  response_ = Rgb::of(exposure * red, exposure, exposure / red);
  return Seconds{1.0 / fps_};
}

std::vector<std::uint8_t> FakeWebcam::picture(bool full_range) {
  std::vector<std::array<double, 3>> colours;
  for (int cell = 0; cell < cells.width * cells.height; ++cell) {
    const Rgb light = view(cell % cells.width, cell / cells.width) * response_;
    const auto encoded = [&](double level) { return srgb_encoded(0.18 * std::pow(level / 0.18, contrast)); };
    const double r = encoded(light.r);
    const double b = encoded(light.b);
    const double y = 0.299 * r + 0.587 * encoded(light.g) + 0.114 * b;
    const double chroma_span = full_range ? 255 : 224;
    colours.push_back({full_range ? 255 * y : 16 + 219 * y, 128 + chroma_span * (b - y) / 1.772,
                       128 + chroma_span * (r - y) / 1.402});
  }
  std::vector<std::uint8_t> pixels;
  pixels.reserve(3 * format.size.area());
  for (int y = 0; y < format.size.height; ++y) {
    for (int x = 0; x < format.size.width; ++x) {
      const double dither = static_cast<double>(noise_() % 256) / 256;
      for (const double code :
           colours[y * cells.height / format.size.height * cells.width + x * cells.width / format.size.width]) {
        pixels.push_back(static_cast<std::uint8_t>(std::clamp(code + dither, 0.0, 255.0)));
      }
    }
  }
  return pixels;
}

void FakeWebcam::draw(Buffer& buffer) {
  const std::span<std::uint8_t> out = buffer.planes[0]->bytes;
  if (format.fourcc == V4L2_PIX_FMT_MJPEG) {
    buffer.first_plane_bytes = static_cast<std::uint32_t>(write_webcam_jpeg(picture(true), format.size, out));
    return;
  }
  const std::vector<std::uint8_t> pixels = picture(false);
  for (std::size_t pixel = 0; pixel < pixels.size() / 3; ++pixel) {
    out[2 * pixel] = pixels[3 * pixel];
    out[2 * pixel + 1] = pixels[3 * pixel + 1 + pixel % 2];
  }
}

}  // namespace chorus::test
