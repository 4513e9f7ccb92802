#include "hw/src/gstreamer/video_sink.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "chorus/core/error.hpp"
#include "core/internal/base/image_checks.hpp"
#include "hw/src/gstreamer/launch.hpp"

#ifdef CHORUS_WITH_GSTREAMER
#include <gst/app/gstappsrc.h>
#include <gst/video/video.h>
#endif

namespace chorus {

#ifdef CHORUS_WITH_GSTREAMER

namespace {

/// Replaces each `{out}`. A text with a `%` in it is a pattern for printf, so each `%` of the folder is then doubled.
std::string with_folder(std::string text, const std::string& folder) {
  constexpr std::string_view mark = "{out}";
  const bool is_pattern = text.find('%') != std::string::npos;
  std::string replacement;
  for (const char letter : folder) {
    replacement.append(letter == '%' && is_pattern ? 2 : 1, letter);
  }
  for (std::size_t at = 0; (at = text.find(mark, at)) != std::string::npos; at += replacement.size()) {
    text.replace(at, mark.size(), replacement);
  }
  return text;
}

GstVideoFormat sink_video_format(PixelLayout layout) {
  switch (layout) {
    case PixelLayout::rgb:
      return GST_VIDEO_FORMAT_RGB;
    case PixelLayout::nv12:
      return GST_VIDEO_FORMAT_NV12;
    case PixelLayout::i420:
      return GST_VIDEO_FORMAT_I420;
    case PixelLayout::yuyv:
      return GST_VIDEO_FORMAT_YUY2;
    case PixelLayout::uyvy:
      return GST_VIDEO_FORMAT_UYVY;
    case PixelLayout::bayer:
      break;
  }
  throw Error("a raw frame must be developed before it is a picture");
}

GstVideoInfo sink_video_info(const ImageFormat& format, Seconds period) {
  GstVideoInfo info{};
  gst_video_info_set_format(&info, sink_video_format(format.layout), format.size.width, format.size.height);
  gst_util_double_to_fraction(1 / period.count(), &info.fps_n, &info.fps_d);
  info.colorimetry = {GST_VIDEO_COLOR_RANGE_0_255, GST_VIDEO_COLOR_MATRIX_RGB, GST_VIDEO_TRANSFER_SRGB,
                      GST_VIDEO_COLOR_PRIMARIES_BT709};
  info.chroma_site = GST_VIDEO_CHROMA_SITE_UNKNOWN;
  if (format.is_yuv()) {
    info.colorimetry.range = format.encoding.limited ? GST_VIDEO_COLOR_RANGE_16_235 : GST_VIDEO_COLOR_RANGE_0_255;
    info.colorimetry.matrix = format.encoding.bt601 ? GST_VIDEO_COLOR_MATRIX_BT601 : GST_VIDEO_COLOR_MATRIX_BT709;
    info.chroma_site = GST_VIDEO_CHROMA_SITE_JPEG;
  }
  return info;
}

/// A copy with GStreamer's default strides, which every element reads. Its padding is zero.
Owned<GstBuffer> copy_to_buffer(const Image& picture, const GstVideoInfo& info) {
  require_mapped(picture);
  Owned<GstBuffer> buffer(gst_buffer_new_allocate(nullptr, info.size, nullptr));
  GstMapInfo memory{};
  if (!buffer || gst_buffer_map(buffer.get(), &memory, GST_MAP_WRITE) == 0) {
    throw Error("there is no memory for a picture");
  }
  const ImageFormat& format = picture.format();
  for (int plane = 0; plane < format.plane_count(); ++plane) {
    const std::size_t row_bytes = format.plane_row_bytes(plane);
    std::uint8_t* row = memory.data + info.offset[plane];
    for (int y = 0; y < format.plane_rows(plane); ++y, row += info.stride[plane]) {
      std::copy_n(picture.plane_row(plane, y), row_bytes, row);
      std::fill(row + row_bytes, row + info.stride[plane], 0);
    }
  }
  gst_buffer_unmap(buffer.get(), &memory);
  return buffer;
}

GstClockTime clock_time_of(Seconds time) {
  return static_cast<GstClockTime>(to_duration(std::max(time, Seconds{})).count());
}

}  // namespace

struct VideoSink::Sample {
  Owned<GstBuffer> buffer;
  Owned<GstCaps> caps;
};

struct VideoSink::Body {
  enum class Stage { not_started, playing, stopped };

  Body(std::string sink_name, const std::string& pipeline, Seconds frame_period)
      : name(std::move(sink_name)),
        launch("appsrc name=chorus format=time ! " + pipeline),
        element(launch.element("chorus")),
        period(frame_period) {}

  [[nodiscard]] GstAppSrc* source() const { return GST_APP_SRC(element.get()); }

  /// Stops the pipeline if its stream has ended, and throws if an error ended it.
  void poll(GstClockTime wait) {
    const Launch::BusStatus status = launch.poll_bus(wait);
    if (status.ended) {
      stage = Stage::stopped;
      gst_element_set_state(launch.get(), GST_STATE_NULL);
    }
    if (!status.error.empty()) {
      throw Error(fmt::format("{} has failed: {}", name, status.error));
    }
  }

  std::string name;
  Launch launch;
  Owned<GstElement> element;
  Seconds period;
  Stage stage = Stage::not_started;
};

VideoSink::VideoSink(std::string name, const std::string& pipeline, const std::filesystem::path& folder, Seconds period)
    : body_(std::make_unique<Body>(std::move(name), pipeline, period)) {
  body_->launch.rewrite_texts(
      [&](const std::string& text) { return with_folder(text, folder.empty() ? "." : folder.string()); });
}

std::shared_ptr<const VideoSink::Sample> VideoSink::copy(const Image& picture, Seconds timestamp) const {
  const GstVideoInfo info = sink_video_info(picture.format(), body_->period);
  Sample sample{copy_to_buffer(picture, info), Owned<GstCaps>(gst_video_info_to_caps(&info))};
  sample.buffer->pts = clock_time_of(timestamp);
  sample.buffer->duration = clock_time_of(body_->period);
  return std::make_shared<const Sample>(std::move(sample));
}

void VideoSink::send(const Sample& sample) {
  // appsrc has no call that waits for room and also returns on an error, so its level is polled.
  constexpr GstClockTime poll_interval = 2 * GST_MSECOND;
  Body& body = *body_;
  if (body.stage == Body::Stage::stopped) {
    return;
  }
  gst_app_src_set_caps(body.source(), sample.caps.get());
  if (body.stage == Body::Stage::not_started) {
    body.stage = Body::Stage::playing;
    gst_element_set_state(body.launch.get(), GST_STATE_PLAYING);
  }
  gst_app_src_push_buffer(body.source(), gst_buffer_ref(sample.buffer.get()));
  body.poll(0);
  const gsize one_picture = gst_buffer_get_size(sample.buffer.get());
  while (body.stage == Body::Stage::playing && gst_app_src_get_current_level_bytes(body.source()) > one_picture) {
    body.poll(poll_interval);
  }
}

void VideoSink::end() {
  if (body_->stage == Body::Stage::playing) {
    gst_app_src_end_of_stream(body_->source());
    body_->poll(GST_CLOCK_TIME_NONE);
  }
}

#else

struct VideoSink::Body {};

VideoSink::VideoSink(std::string /*name*/, const std::string& /*pipeline*/, const std::filesystem::path& /*folder*/,
                     Seconds /*period*/) {
  throw InputError("this Chorus was built without GStreamer");
}
std::shared_ptr<const VideoSink::Sample> VideoSink::copy(const Image& /*picture*/, Seconds /*timestamp*/) const {
  return nullptr;
}
void VideoSink::send(const Sample& /*sample*/) {}
void VideoSink::end() {}

#endif

VideoSink::~VideoSink() = default;

}  // namespace chorus
