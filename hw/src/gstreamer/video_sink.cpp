#include "hw/src/gstreamer/video_sink.hpp"

#include <algorithm>
#include <atomic>

#include <fmt/format.h>

#include "chorus/core/error.hpp"
#include "core/internal/base/image_checks.hpp"
#include "hw/internal/gst_pictures.hpp"
#include "hw/src/gstreamer/sink_conversion.hpp"
#include "hw/src/gstreamer/video_formats.hpp"
#include "hw/src/v4l2/dmabuf.hpp"

#ifdef CHORUS_WITH_GSTREAMER
#include <gst/app/gstappsrc.h>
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

std::string sink_description(const VideoSink::Setup& setup) {
  const std::string conversion = setup.processed   ? conversion_for(setup.pipeline, *setup.processed)
                                 : setup.developed ? std::string(plain_conversion)
                                                   : "";
  return "appsrc name=chorus format=time ! " + conversion + setup.pipeline;
}

// By default a sink element keeps each buffer until the next comes, for an application that here cannot ask for it.
void release_buffers_at_once(GstElement* element) {
  if (has_property(element, "enable-last-sample")) {
    g_object_set(element, "enable-last-sample", FALSE, nullptr);
  }
}

// Only a running pipeline can answer, and only on its streaming thread. So this runs ahead of the first buffer.
GstPadProbeReturn ask_about_strides(GstPad* pad, GstPadProbeInfo* /*probe*/, gpointer reads_strides) {
  const Owned<GstCaps> caps(gst_pad_get_current_caps(pad));
  if (caps) {
    const Owned<GstQuery> query(gst_query_new_allocation(caps.get(), FALSE));
    *static_cast<std::atomic<bool>*>(reads_strides) =
        gst_pad_peer_query(pad, query.get()) != 0 &&
        gst_query_find_allocation_meta(query.get(), GST_VIDEO_META_API_TYPE, nullptr) != 0;
  }
  return GST_PAD_PROBE_REMOVE;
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

  explicit Body(const Setup& setup)
      : name(setup.name),
        pipeline(setup.pipeline),
        launch(sink_description(setup)),
        element(launch.element("chorus")),
        period(setup.period) {}

  [[nodiscard]] GstAppSrc* source() const { return GST_APP_SRC(element.get()); }

  [[nodiscard]] std::shared_ptr<const Sample> sample_of(Owned<GstBuffer> buffer, GstVideoInfo info,
                                                        Seconds timestamp) const {
    gst_util_double_to_fraction(1 / period.count(), &info.fps_n, &info.fps_d);
    buffer->pts = clock_time_of(timestamp);
    buffer->duration = clock_time_of(period);
    return std::make_shared<const Sample>(Sample{std::move(buffer), Owned<GstCaps>(gst_video_info_to_caps(&info))});
  }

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
  std::string pipeline;
  std::atomic<bool> reads_strides = false;  ///< The pipeline sets it, so it must outlive `launch`.
  Launch launch;
  Owned<GstElement> element;
  Seconds period;
  std::string colorimetry;  ///< In place of the pictures' own, if it is not empty.
  Stage stage = Stage::not_started;
};

VideoSink::VideoSink(const Setup& setup) : body_(std::make_unique<Body>(setup)) {
  const Launch& launch = body_->launch;
  const std::string folder = setup.folder.empty() ? "." : setup.folder.string();
  launch.rewrite_texts([&](const std::string& text) { return with_folder(text, folder); });
  launch.for_each_element(release_buffers_at_once);
  gst_pad_add_probe(launch.pad("chorus", "src").get(), GST_PAD_PROBE_TYPE_BUFFER, ask_about_strides,
                    &body_->reads_strides, nullptr);
}

bool VideoSink::takes_in_place_of_rgb(const ImageFormat& yuv) const { return converts_rgb_to(body_->pipeline, yuv); }

std::shared_ptr<const VideoSink::Sample> VideoSink::wrap(const std::shared_ptr<const Image>& picture,
                                                         Seconds timestamp) const {
  require_mapped(*picture);
  const GstVideoInfo info = video_info_of(picture->format());
  return body_->reads_strides || has_default_strides(*picture, info)
             ? body_->sample_of(wrap_in_buffer(picture, info), info, timestamp)
             : copy(*picture, timestamp);
}

std::shared_ptr<const VideoSink::Sample> VideoSink::copy(const Image& picture, Seconds timestamp) const {
  require_mapped(picture);
  const GstVideoInfo info = video_info_of(picture.format());
  // An encoder that imports dmabufs takes nothing else.
  if (picture.planes().front().dmabuf >= 0 && picture.format().bytes() == info.size) {
    const std::shared_ptr<Kernel> kernel = real_kernel();
    if (std::optional<Image> copy = image_from_heap(kernel, picture.format(), picture.format().row_bytes())) {
      begin_cpu_access(*kernel, copy->planes().front().dmabuf);
      convert_pixels(picture, *copy);
      end_cpu_access(*kernel, copy->planes().front().dmabuf);
      return body_->sample_of(wrap_in_buffer(std::make_shared<const Image>(std::move(*copy)), info), info, timestamp);
    }
  }
  return body_->sample_of(copy_to_buffer(picture, info), info, timestamp);
}

void VideoSink::send(const Sample& sample) {
  // appsrc has no call that waits for room and also returns on an error, so its level is polled.
  constexpr GstClockTime poll_interval = 2 * GST_MSECOND;
  Body& body = *body_;
  if (body.stage == Body::Stage::stopped) {
    return;
  }
  if (body.stage == Body::Stage::not_started) {
    // A hardware encoder says what it takes only once its device is open.
    gst_element_set_state(body.launch.get(), GST_STATE_READY);
    body.colorimetry = colorimetry_for(body.launch, sample.caps.get());
  }
  const Owned<GstCaps> caps(gst_caps_copy(sample.caps.get()));
  if (!body.colorimetry.empty()) {
    gst_caps_set_simple(caps.get(), "colorimetry", G_TYPE_STRING, body.colorimetry.c_str(), nullptr);
  }
  gst_app_src_set_caps(body.source(), caps.get());
  if (body.stage == Body::Stage::not_started) {
    body.stage = Body::Stage::playing;
    gst_element_set_state(body.launch.get(), GST_STATE_PLAYING);
  }
  const gsize one_picture = gst_buffer_get_size(sample.buffer.get());
  gst_app_src_push_buffer(body.source(), gst_buffer_ref(sample.buffer.get()));
  body.poll(0);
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

VideoSink::VideoSink(const Setup& /*setup*/) { throw InputError("this Chorus was built without GStreamer"); }
bool VideoSink::takes_in_place_of_rgb(const ImageFormat& /*yuv*/) const { return false; }
std::shared_ptr<const VideoSink::Sample> VideoSink::wrap(const std::shared_ptr<const Image>& /*picture*/,
                                                         Seconds /*timestamp*/) const {
  return nullptr;
}
std::shared_ptr<const VideoSink::Sample> VideoSink::copy(const Image& /*picture*/, Seconds /*timestamp*/) const {
  return nullptr;
}
void VideoSink::send(const Sample& /*sample*/) {}
void VideoSink::end() {}

#endif

VideoSink::~VideoSink() = default;

}  // namespace chorus
