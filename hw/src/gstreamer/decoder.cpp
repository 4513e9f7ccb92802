#include "hw/src/gstreamer/decoder.hpp"
#ifdef CHORUS_WITH_GSTREAMER

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "chorus/core/error.hpp"

namespace chorus {
namespace {

std::string decoder_description(const Decoder::Setup& setup) {
  const std::string start =
      setup.path.empty() ? setup.pipeline
                         : fmt::format("filesrc name=file ! decodebin ! videorate ! video/x-raw,framerate={}/1000",
                                       std::lround(1000 / setup.period.count()));
  return start + " ! videoconvert name=chorus_convert ! appsink name=chorus sync=false max-buffers=2 " +
         "enable-last-sample=false";
}

// Decoders and v4l2src copy each padded frame, unless the sink says that it reads strides. No pool is proposed, since
// v4l2src would then stop copying frames by itself when its driver runs out of buffers.
GstPadProbeReturn accept_any_strides(GstPad* /*pad*/, GstPadProbeInfo* probe, gpointer /*nothing*/) {
  GstQuery* query = gst_pad_probe_info_get_query(probe);
  if (query->type != GST_QUERY_ALLOCATION) {
    return GST_PAD_PROBE_OK;
  }
  gst_query_add_allocation_meta(query, GST_VIDEO_META_API_TYPE, nullptr);
  return GST_PAD_PROBE_HANDLED;
}

}  // namespace

Decoder::Decoder(const Setup& setup) : launch_(decoder_description(setup)), sink_(launch_.element("chorus")) {
  if (!setup.path.empty()) {
    g_object_set(launch_.element("file").get(), "location", setup.path.c_str(), nullptr);
  }
  gst_app_sink_set_caps(sink(), Owned<GstCaps>(gst_caps_from_string(setup.caps.c_str())).get());
  gst_pad_add_probe(launch_.pad("chorus", "sink").get(), GST_PAD_PROBE_TYPE_QUERY_DOWNSTREAM, accept_any_strides,
                    nullptr, nullptr);
  live_ = gst_element_set_state(launch_.get(), GST_STATE_PAUSED) == GST_STATE_CHANGE_NO_PREROLL;
  gst_app_sink_set_drop(sink(), static_cast<gboolean>(live_));
}

void Decoder::play(std::function<void()> on_frame) {
  on_frame_ = std::move(on_frame);
  GstAppSinkCallbacks callbacks{};
  callbacks.new_sample = [](GstAppSink* /*sink*/, gpointer self) {
    static_cast<Decoder*>(self)->on_frame_();
    return GST_FLOW_OK;
  };
  if (on_frame_) {
    gst_app_sink_set_callbacks(sink(), &callbacks, this, nullptr);
  }
  gst_element_set_state(launch_.get(), GST_STATE_PLAYING);
}

Owned<GstSample> Decoder::next(GstClockTime wait) {
  // appsink does not wake on an error, so the bus is polled between short waits.
  constexpr GstClockTime slice = 50 * GST_MSECOND;
  for (GstClockTime waited = 0;; waited += slice) {
    Owned<GstSample> sample(gst_app_sink_try_pull_sample(sink(), std::min(wait, slice)));
    if (const std::string error = launch_.poll_bus().error; !error.empty()) {
      throw InputError("GStreamer says: " + error);
    }
    if (sample || waited >= wait || ended()) {
      return sample;
    }
  }
}

bool Decoder::ended() const { return GST_STATE(sink_.get()) >= GST_STATE_PAUSED && gst_app_sink_is_eos(sink()) != 0; }

Seconds Decoder::duration() const {
  gint64 nanoseconds = 0;
  return Duration(gst_element_query_duration(launch_.get(), GST_FORMAT_TIME, &nanoseconds) != 0 ? nanoseconds : 0);
}

Duration Decoder::age_of(GstSample* sample) const {
  const GstClockTime taken = gst_segment_to_running_time(gst_sample_get_segment(sample), GST_FORMAT_TIME,
                                                         GST_BUFFER_PTS(gst_sample_get_buffer(sample)));
  const GstClockTime now = gst_element_get_current_running_time(launch_.get());
  return Duration(GST_CLOCK_TIME_IS_VALID(taken) && GST_CLOCK_TIME_IS_VALID(now) && taken < now ? now - taken : 0);
}

GstVideoInfo Decoder::stream_info() const {
  const Owned<GstCaps> caps(gst_pad_get_current_caps(launch_.pad("chorus_convert", "sink").get()));
  GstVideoInfo info{};
  if (!caps || gst_video_info_from_caps(&info, caps.get()) == 0) {
    throw InputError("it does not say what format its frames have");
  }
  return info;
}

}  // namespace chorus

#endif
