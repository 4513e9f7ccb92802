#include "hw/src/gstreamer/demuxer_watch.hpp"
#ifdef CHORUS_WITH_GSTREAMER

#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <utility>

#include <gst/video/video.h>

#include "hw/src/gstreamer/colour_tags.hpp"

namespace chorus {
namespace {

std::optional<Mp4VideoTrack> mp4_track_read_by(GstElement* demuxer, std::size_t index) {
  const Owned<GstPad> input(gst_element_get_static_pad(demuxer, "sink"));
  const Owned<GstQuery> query(gst_query_new_uri());
  gchar* uri = nullptr;
  if (gst_pad_peer_query(input.get(), query.get()) != 0) {
    gst_query_parse_uri(query.get(), &uri);
  }
  const std::string path = take_string(g_filename_from_uri(take_string(uri).c_str(), nullptr, nullptr));
  if (std::error_code ignored; !std::filesystem::is_regular_file(path, ignored)) {
    return std::nullopt;
  }
  std::ifstream file(path, std::ios::binary);
  const std::vector<Mp4VideoTrack> tracks = read_mp4_video_tracks(file);
  return index < tracks.size() ? std::optional(tracks[index]) : std::nullopt;
}

// qtdemux 1.22 calls every track with a colour box limited, which then overrules the range in the video itself.
void mend_mp4_range(GstPadProbeInfo* probe, bool full_range) {
  retag_colours(probe, [&](const GstCaps* /*caps*/, GstVideoColorimetry& tags) {
    if (full_range) {
      tags.range = GST_VIDEO_COLOR_RANGE_0_255;
    } else if (tags.range == GST_VIDEO_COLOR_RANGE_16_235) {
      tags.range = GST_VIDEO_COLOR_RANGE_UNKNOWN;
    }
  });
}

/// B-frames delay all times of showing, and an edit list takes that delay off again. This does so for a track that has
/// none, which would otherwise start late and lose its last frames.
class Mp4PadMender {
 public:
  explicit Mp4PadMender(bool full_range) : full_range_(full_range) {}

  GstPadProbeReturn operator()(GstPad* pad, GstPadProbeInfo* probe) {
    if ((probe->type & GST_PAD_PROBE_TYPE_BUFFER) != 0) {
      if (!std::exchange(has_data_, true)) {
        find_delay(pad, *gst_pad_probe_info_get_buffer(probe));
      }
    } else if (GstEvent* event = gst_pad_probe_info_get_event(probe); event->type == GST_EVENT_SEGMENT) {
      gst_event_copy_segment(event, &segment_);
      GstSegment later = segment_;
      later.start += delay_;
      later.position += delay_;
      later.stop += GST_CLOCK_TIME_IS_VALID(later.stop) ? delay_ : 0;
      replace_event(probe, gst_event_new_segment(&later));
    } else {
      mend_mp4_range(probe, full_range_);
    }
    return GST_PAD_PROBE_OK;
  }

 private:
  void find_delay(GstPad* pad, const GstBuffer& first) {
    if (segment_.format == GST_FORMAT_TIME && segment_.start == 0 && GST_CLOCK_TIME_IS_VALID(first.pts) &&
        first.dts < first.pts) {
      delay_ = first.pts - first.dts;
      gst_pad_push_event(pad, gst_event_new_segment(&segment_));
    }
  }

  bool full_range_;
  bool has_data_ = false;
  GstSegment segment_{};
  GstClockTime delay_ = 0;
};

/// qtdemux stops at a key frame whose time in the track is past the movie's duration. That costs a clip which an edit
/// list has trimmed its last frames. So it is told that the duration is unknown.
GstPadProbeReturn hide_movie_duration(GstPad* /*pad*/, GstPadProbeInfo* probe) {
  GstBuffer* buffer = gst_pad_probe_info_get_buffer(probe);
  if (gst_buffer_get_size(buffer) >= 48 && gst_buffer_memcmp(buffer, 4, "moov", 4) == 0 &&
      gst_buffer_memcmp(buffer, 12, "mvhd", 4) == 0) {
    const bool has_long_times = gst_buffer_memcmp(buffer, 16, "\1", 1) == 0;
    gst_buffer_memset(writable_buffer(probe), has_long_times ? 40 : 32, 0, has_long_times ? 8 : 4);
  }
  return GST_PAD_PROBE_OK;
}

/// matroskademux starts a new segment to skip a long gap, and whenever sound begins ahead of the first frame.
Probe matroska_pad_mender(bool keeps_start) {
  return [keeps_start, first = std::optional<GstSegment>()](GstPad* /*pad*/, GstPadProbeInfo* probe) mutable {
    GstEvent* event = gst_pad_probe_info_get_event(probe);
    if (event->type == GST_EVENT_SEGMENT) {
      GstSegment segment{};
      gst_event_copy_segment(event, &segment);
      segment.start = keeps_start ? 0 : segment.start;
      segment.stop = GST_CLOCK_TIME_NONE;
      segment = first.value_or(segment);
      first = segment;
      replace_event(probe, gst_event_new_segment(&segment));
    }
    return GST_PAD_PROBE_OK;
  };
}

/// In a file, tsdemux takes a gap of over half a second for a jump of the sender's clock, and closes it. It keeps to
/// the frames' own timestamps only if it ignores that clock, and is pushed its data with a time to start from.
void keep_transport_stream_times(GstElement* demuxer) {
  // Later than the longest step back that timestamps of 33 bits can make.
  constexpr GstClockTime start = 100'000 * GST_SECOND;
  g_object_set(demuxer, "ignore-pcr", TRUE, nullptr);
  const Owned<GstPad> input(gst_element_get_static_pad(demuxer, "sink"));
  add_probe(input.get(), GST_PAD_PROBE_TYPE_QUERY_UPSTREAM, [](GstPad* /*pad*/, GstPadProbeInfo* probe) {
    return gst_pad_probe_info_get_query(probe)->type == GST_QUERY_SCHEDULING ? GST_PAD_PROBE_DROP : GST_PAD_PROBE_OK;
  });
  add_probe(input.get(), buffers_and_events, [](GstPad* /*pad*/, GstPadProbeInfo* probe) {
    if ((probe->type & GST_PAD_PROBE_TYPE_BUFFER) != 0) {
      writable_buffer(probe)->pts = start;
    } else if (gst_pad_probe_info_get_event(probe)->type == GST_EVENT_SEGMENT) {
      GstSegment segment{};
      gst_segment_init(&segment, GST_FORMAT_TIME);
      replace_event(probe, gst_event_new_segment(&segment));
    }
    return GST_PAD_PROBE_OK;
  });
}

int audio_rate_of(GstPad* pad) {
  const Owned<GstCaps> caps(gst_pad_get_current_caps(pad));
  int rate = 0;
  if (caps) {
    gst_structure_get_int(gst_caps_get_structure(caps.get(), 0), "rate", &rate);
  }
  return rate;
}

}  // namespace

void DemuxerWatch::attach(const Launch& launch, bool is_clip) {
  using Kind = ContainerFacts::Kind;
  is_clip_ = is_clip;
  launch.for_each_element_ever([this](GstElement* element) {
    for (const auto& entry :
         {std::pair{"qtdemux", Kind::mp4}, {"matroskademux", Kind::matroska}, {"avidemux", Kind::avi}}) {
      if (is_made_by(element, entry.first)) {
        on_pad_added(element, [this, element, kind = entry.second](GstPad* pad) { on_pad(element, kind, pad); });
      }
    }
    if (is_clip_ && is_made_by(element, "qtdemux")) {
      add_probe(Owned<GstPad>(gst_element_get_static_pad(element, "sink")).get(),
                static_cast<GstPadProbeType>(GST_PAD_PROBE_TYPE_PULL | GST_PAD_PROBE_TYPE_BUFFER), hide_movie_duration);
    }
    if (is_clip_ && is_made_by(element, "tsdemux") && has_property(element, "ignore-pcr")) {
      keep_transport_stream_times(element);
    }
  });
}

void DemuxerWatch::on_pad(GstElement* demuxer, ContainerFacts::Kind kind, GstPad* pad) {
  constexpr std::string_view video = "video_";
  const std::string name = take_string(gst_pad_get_name(pad));
  const std::scoped_lock lock(mutex_);
  facts_.kind = kind;
  if (name == "audio_0") {
    facts_.audio_rate = audio_rate_of(pad);
  } else if (name.starts_with(video) && kind == ContainerFacts::Kind::matroska) {
    add_probe(pad, GST_PAD_PROBE_TYPE_EVENT_DOWNSTREAM, matroska_pad_mender(is_clip_));
  } else if (name.starts_with(video) && kind == ContainerFacts::Kind::mp4) {
    const std::size_t index = std::strtoul(name.c_str() + video.size(), nullptr, 10);
    const std::optional<Mp4VideoTrack> track = mp4_track_read_by(demuxer, index);
    facts_.track = index == 0 ? track : facts_.track;
    add_probe(pad, buffers_and_events, Mp4PadMender(track && track->full_range));
  }
}

ContainerFacts DemuxerWatch::facts() const {
  const std::scoped_lock lock(mutex_);
  return facts_;
}

}  // namespace chorus

#endif
