#include "hw/src/gstreamer/decoder.hpp"
#ifdef CHORUS_WITH_GSTREAMER

#include <algorithm>

#include <fmt/format.h>

#include "chorus/core/error.hpp"
#include "hw/src/gstreamer/colour_tags.hpp"
#include "hw/src/gstreamer/decoder_watch.hpp"
#include "hw/src/gstreamer/packet_stream.hpp"

namespace chorus {
namespace {

std::string decoder_description(const Decoder::Setup& setup) {
  // With these properties, decodebin leaves the sound undecoded.
  constexpr const char* clip = "filesrc name=file ! decodebin expose-all-streams=false caps=\"video/x-raw(ANY)\"";
  return (setup.path.empty() ? setup.pipeline : clip) +
         " ! videoconvert name=chorus_convert ! appsink name=chorus sync=false async=false enable-last-sample=false";
}

// Decoders and v4l2src copy each padded frame, unless the sink says that it reads strides. No pool is proposed, since
// v4l2src would then stop copying frames by itself when its driver runs out of buffers.
GstPadProbeReturn accept_any_strides(GstPad* /*pad*/, GstPadProbeInfo* probe) {
  GstQuery* query = gst_pad_probe_info_get_query(probe);
  if (query->type != GST_QUERY_ALLOCATION) {
    return GST_PAD_PROBE_OK;
  }
  gst_query_add_allocation_meta(query, GST_VIDEO_META_API_TYPE, nullptr);
  return GST_PAD_PROBE_HANDLED;
}

std::optional<Orientation> orientation_named(std::string_view name) {
  for (const bool mirror : {false, true}) {
    for (int turns = 0; turns < 4; ++turns) {
      if (name == fmt::format("{}rotate-{}", mirror ? "flip-" : "", 90 * turns)) {
        return Orientation{mirror, turns};
      }
    }
  }
  return std::nullopt;
}

}  // namespace

Decoder::Decoder(const Setup& setup) : launch_(decoder_description(setup)) {
  if (!setup.path.empty()) {
    g_object_set(launch_.element("file").get(), "location", setup.path.c_str(), nullptr);
  }
  g_object_set(launch_.element("chorus").get(), "caps", Owned<GstCaps>(gst_caps_from_string(setup.caps.c_str())).get(),
               nullptr);
  demuxers_.attach(launch_, !setup.path.empty());
  const bool whole_jpegs = launch_.contains("multipartdemux") || launch_.contains("multifilesrc");
  launch_.for_each_element_ever([this, whole_jpegs, colours = setup.colours](GstElement* element) {
    if (GST_IS_VIDEO_DECODER(element)) {
      watch_decoder(GST_VIDEO_DECODER(element), whole_jpegs);
      add_probe(GST_VIDEO_DECODER(element)->sinkpad, GST_PAD_PROBE_TYPE_BUFFER, [this](GstPad*, GstPadProbeInfo*) {
        decoding_ = true;
        return GST_PAD_PROBE_REMOVE;
      });
      // The user's pipeline may convert the frames before they come here.
      complete_colour_tags(GST_VIDEO_DECODER(element)->srcpad, colours);
    }
  });
  complete_colour_tags(launch_.pad("chorus_convert", "sink").get(), setup.colours);
  const Owned<GstPad> output = launch_.pad("chorus", "sink");
  add_probe(output.get(), GST_PAD_PROBE_TYPE_QUERY_DOWNSTREAM, accept_any_strides);
  add_probe(output.get(), buffers_and_events,
            [this](GstPad* pad, GstPadProbeInfo* probe) { return on_output(pad, probe); });
  live_ = gst_element_set_state(launch_.get(), GST_STATE_PAUSED) == GST_STATE_CHANGE_NO_PREROLL;
}

GstPadProbeReturn Decoder::on_output(GstPad* pad, GstPadProbeInfo* probe) {
  if ((probe->type & GST_PAD_PROBE_TYPE_BUFFER) != 0) {
    GstBuffer* buffer = gst_pad_probe_info_get_buffer(probe);
    DecodedFrame frame{running_time_of(segment_, buffer->pts)};
    if (GST_BUFFER_FLAG_IS_SET(buffer, GST_BUFFER_FLAG_CORRUPTED)) {
      frame.damage = "its source marks it as corrupt";
    } else {
      frame.sample.reset(
          gst_sample_new(buffer, Owned<GstCaps>(gst_pad_get_current_caps(pad)).get(), &segment_, nullptr));
    }
    frames_.push(std::move(frame));
    return GST_PAD_PROBE_DROP;
  }
  GstEvent* event = gst_pad_probe_info_get_event(probe);
  if (event->type == GST_EVENT_SEGMENT) {
    gst_event_copy_segment(event, &segment_);
  } else if (event->type == GST_EVENT_EOS) {
    frames_.close();
  } else if (std::optional<PacketFate> damaged = damaged_frame_in(event)) {
    frames_.push({damaged->time, nullptr, std::move(damaged->damage)});
  }
  return GST_PAD_PROBE_OK;
}

void Decoder::play() { gst_element_set_state(launch_.get(), GST_STATE_PLAYING); }

std::optional<DecodedFrame> Decoder::next(GstClockTime wait) {
  // An error does not wake the queue, so the bus is polled between short waits.
  constexpr GstClockTime slice = 50 * GST_MSECOND;
  // A demuxer runs ahead of its decoder, and so fails while sound frames are still on their way.
  const auto patience = [&] { return std::chrono::seconds(!live_ && decoding_ ? 1 : 0); };
  for (GstClockTime waited = 0;; waited += slice) {
    const Duration step(std::min(wait, slice));
    std::optional<DecodedFrame> frame = frames_.pop(step);
    const bool at_end = !frame && ended();
    if (std::string error = launch_.poll_bus().error; error_.empty()) {
      error_ = std::move(error);
    }
    silence_since_error_ = frame || error_.empty() ? Duration{} : silence_since_error_ + step;
    if (!frame && !error_.empty() && (at_end || silence_since_error_ >= patience())) {
      throw InputError(error_);
    }
    if (frame || at_end || waited + slice >= wait) {
      return frame;
    }
  }
}

Seconds Decoder::duration() const {
  gint64 nanoseconds = 0;
  const bool known = gst_element_query_duration(launch_.get(), GST_FORMAT_TIME, &nanoseconds) != 0 && nanoseconds > 0;
  return Duration(known ? nanoseconds : 0);
}

Duration Decoder::age_of(const DecodedFrame& frame) const {
  const GstClockTime now = gst_element_get_current_running_time(launch_.get());
  return frame.time && GST_CLOCK_TIME_IS_VALID(now) ? std::max(Duration(now) - *frame.time, Duration{}) : Duration{};
}

GstVideoInfo Decoder::stream_info() const {
  const Owned<GstCaps> caps(gst_pad_get_current_caps(launch_.pad("chorus_convert", "sink").get()));
  GstVideoInfo info{};
  if (!caps || gst_video_info_from_caps(&info, caps.get()) == 0) {
    throw InputError("it does not say what format its frames have");
  }
  return info;
}

std::string Decoder::stream_id() const {
  return take_string(gst_pad_get_stream_id(launch_.pad("chorus", "sink").get()));
}

Orientation Decoder::orientation_tag() const {
  const Owned<GstPad> pad = launch_.pad("chorus_convert", "sink");
  for (guint index = 0; const Owned<GstEvent> event{gst_pad_get_sticky_event(pad.get(), GST_EVENT_TAG, index)};
       ++index) {
    GstTagList* tags = nullptr;
    gst_event_parse_tag(event.get(), &tags);
    gchar* name = nullptr;
    gst_tag_list_get_string(tags, GST_TAG_IMAGE_ORIENTATION, &name);
    if (const std::optional<Orientation> orientation = orientation_named(take_string(name))) {
      return *orientation;
    }
  }
  return {};
}

bool Decoder::decodes_yuv() const {
  bool found = false;
  launch_.for_each_element([&](GstElement* element) {
    const Owned<GstCaps> caps(
        GST_IS_VIDEO_DECODER(element) ? gst_pad_get_current_caps(GST_VIDEO_DECODER(element)->srcpad) : nullptr);
    GstVideoInfo info{};
    found = found || (caps && gst_video_info_from_caps(&info, caps.get()) != 0 && GST_VIDEO_INFO_IS_YUV(&info));
  });
  return found;
}

int Decoder::reorder_delay() const {
  int delay = 0;
  launch_.for_each_element([&](GstElement* element) {
    delay = std::max(delay, GST_IS_VIDEO_DECODER(element) ? reorder_delay_of(GST_VIDEO_DECODER(element)) : 0);
  });
  return delay;
}

}  // namespace chorus

#endif
