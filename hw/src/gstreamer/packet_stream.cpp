#include "hw/src/gstreamer/packet_stream.hpp"
#ifdef CHORUS_WITH_GSTREAMER

#include <string_view>

namespace chorus {
namespace {

std::string_view caps_text(const GstStructure* caps, const char* field) {
  const gchar* text = gst_structure_get_string(caps, field);
  return text != nullptr ? text : "";
}

NalFraming nal_framing_of(const GstStructure* caps, bool hevc) {
  const GValue* header = gst_structure_get_value(caps, "codec_data");
  if (header == nullptr || !GST_VALUE_HOLDS_BUFFER(header) || caps_text(caps, "stream-format") == "byte-stream") {
    return {hevc};
  }
  // `lengthSizeMinusOne` of ISO/IEC 14496-15.
  std::uint8_t byte = 0xff;
  gst_buffer_extract(gst_value_get_buffer(header), hevc ? 21 : 4, &byte, 1);
  return {hevc, (byte & 3U) + 1};
}

}  // namespace

std::optional<Duration> running_time_of(const GstSegment& segment, GstClockTime timestamp) {
  if (!GST_CLOCK_TIME_IS_VALID(timestamp)) {
    return std::nullopt;
  }
  guint64 time = timestamp;
  const int sign = segment.format == GST_FORMAT_TIME
                       ? gst_segment_to_running_time_full(&segment, GST_FORMAT_TIME, timestamp, &time)
                       : 1;
  // Only damage gives a time of over 70 years, and sums of such would overflow.
  constexpr guint64 latest = guint64{1} << 61;
  return sign != 0 && time < latest ? std::optional(Duration(sign * static_cast<std::int64_t>(time))) : std::nullopt;
}

std::optional<Seconds> period_in(const GstCaps* caps) {
  int frames = 0;
  int seconds = 0;
  if (caps == nullptr || gst_caps_get_size(caps) == 0 ||
      gst_structure_get_fraction(gst_caps_get_structure(caps, 0), "framerate", &frames, &seconds) == 0 || frames <= 0) {
    return std::nullopt;
  }
  return Seconds{static_cast<double>(seconds) / frames};
}

void PacketStream::note(GstEvent* event) {
  if (event->type == GST_EVENT_SEGMENT) {
    gst_event_copy_segment(event, &segment_);
  } else if (event->type == GST_EVENT_CAPS) {
    GstCaps* caps = nullptr;
    gst_event_parse_caps(event, &caps);
    note_caps(caps);
  }
}

void PacketStream::note_caps(const GstCaps* caps) {
  const GstStructure* fields = gst_caps_get_structure(caps, 0);
  media_type_ = gst_structure_get_name(fields);
  states_size_ = gst_structure_has_field(fields, "width") != 0;
  const bool hevc = media_type_ == "video/x-h265";
  framing_ = hevc || media_type_ == "video/x-h264" ? std::optional(nal_framing_of(fields, hevc)) : std::nullopt;
  period_of_field_pairs_ = caps_text(fields, "coded-picture-structure") == "field" ? period_in(caps) : std::nullopt;
}

bool PacketStream::is_second_field(std::optional<Duration> time) {
  constexpr double most_periods = 0.75;
  const bool second = period_of_field_pairs_ && first_field_ &&
                      (!time || std::chrono::abs(*time - *first_field_) < *period_of_field_pairs_ * most_periods);
  first_field_ = second ? std::nullopt : time;
  return second;
}

bool PacketStream::is_disposable(GstBuffer* buffer) const {
  if (!framing_) {
    // MPEG-4 marks a frame that it has left out with a bare header.
    constexpr gsize bare_header = 8;
    return gst_buffer_get_size(buffer) <= bare_header;
  }
  GstMapInfo memory{};
  if (gst_buffer_map(buffer, &memory, GST_MAP_READ) == 0) {
    return false;
  }
  const bool disposable = is_disposable_picture({memory.data, memory.size}, *framing_);
  gst_buffer_unmap(buffer, &memory);
  return disposable;
}

std::optional<VideoPacket> PacketStream::packet_of(GstBuffer* buffer) {
  VideoPacket packet{running_time_of(segment_, buffer->pts), running_time_of(segment_, buffer->dts)};
  const bool is_header =
      !framing_ && !packet.pts && !packet.dts && GST_BUFFER_FLAG_IS_SET(buffer, GST_BUFFER_FLAG_HEADER);
  if (is_header || is_second_field(packet.pts ? packet.pts : packet.dts)) {
    return std::nullopt;
  }
  packet.key = !GST_BUFFER_FLAG_IS_SET(buffer, GST_BUFFER_FLAG_DELTA_UNIT);
  packet.disposable = is_disposable(buffer);
  packet.may_reorder = !media_type_.starts_with("video/x-vp") && media_type_ != "video/x-av1" && !is_jpeg();
  const bool is_outside = is_timed() && packet.pts && (buffer->pts < segment_.start || buffer->pts >= segment_.stop);
  packet.hidden = is_outside || GST_BUFFER_FLAG_IS_SET(buffer, GST_BUFFER_FLAG_DECODE_ONLY);
  return packet;
}

}  // namespace chorus

#endif
