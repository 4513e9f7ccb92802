#include "hw/src/gstreamer/video_source.hpp"

#include <algorithm>
#include <fstream>

#include <fmt/format.h>

#include "chorus/core/error.hpp"
#include "core/internal/base/files.hpp"
#include "core/internal/geometry/optics_settings.hpp"
#include "core/internal/settings/value.hpp"
#include "hw/src/devices/unused_keys.hpp"
#include "hw/src/gstreamer/clip_footage.hpp"
#include "hw/src/gstreamer/colour_keys.hpp"
#include "hw/src/gstreamer/live_source.hpp"
#include "hw/src/gstreamer/packet_stream.hpp"

namespace chorus {
namespace {

struct VideoKeys {
  std::filesystem::path path;
  std::string pipeline;
  Seconds start{};
  ColourKeys colours;
};

#ifdef CHORUS_WITH_GSTREAMER

/// Adds the time of each frame up to that one to `times`.
DecodedFrame first_sound_frame(Decoder& decoder, std::vector<std::optional<Duration>>& times) {
  // A stream that is joined between key frames begins with frames that cannot be used.
  constexpr std::size_t most_damaged = 1000;
  std::string damage;
  while (times.size() < most_damaged) {
    std::optional<DecodedFrame> frame = decoder.next(longest_wait_for_video);
    if (!frame) {
      break;
    }
    times.push_back(frame->time);
    if (frame->sample) {
      return std::move(*frame);
    }
    damage = damage.empty() ? frame->damage : damage;
  }
  if (!times.empty()) {
    throw InputError(fmt::format("none of its first {} frames is sound; of the first, {}", times.size(), damage));
  }
  throw InputError(decoder.ended() ? "it ends without a frame that can be decoded"
                                   : "it gives no video within ten seconds");
}

Orientation orientation_tag_of(const Decoder& decoder, std::vector<std::string>& warnings) {
  const std::optional<Mp4VideoTrack> track = decoder.container().track;
  if (track && !track->orientation) {
    warnings.emplace_back("has a clip whose rotation tag is not honoured, since it is no multiple of 90°");
  }
  const Orientation by_matrix = track ? track->orientation.value_or(Orientation{}) : Orientation{};
  return by_matrix != Orientation{} ? by_matrix : decoder.orientation_tag();
}

VideoInput describe_video(const Section& section, const Decoder& decoder, const DecodedFrame& first,
                          Decoder::Setup setup) {
  SourceInfo info{.needs_buffers = false, .live = decoder.live() || is_endless_network_stream(decoder.launch())};
  const GstVideoInfo frames = decoder.stream_info();
  if (std::min(frames.width, frames.height) < frame_side.low ||
      std::max(frames.width, frames.height) > frame_side.high) {
    throw InputError(fmt::format("its frames of {}×{} must have sides between {} and {}", frames.width, frames.height,
                                 frame_side.low, frame_side.high));
  }
  if (GST_VIDEO_INFO_IS_GRAY(&frames)) {
    warn_of_unused(section, {"yuv_matrix"}, "gets grey frames", info.warnings);
  } else if (GST_VIDEO_INFO_IS_RGB(&frames) && !decoder.decodes_yuv()) {
    warn_of_unused(section, {"yuv_matrix", "yuv_range"}, "gets RGB frames", info.warnings);
  }
  StreamFormat stream = choose_stream_format(frames, setup.colours, info.warnings);
  info.format = stream.format;
  setup.caps = stream.caps;
  const Orientation tag = orientation_tag_of(decoder, info.warnings);
  return {std::move(setup), std::move(stream), std::move(info), period_in(gst_sample_get_caps(first.sample.get())),
          tag};
}

OpenedInput open_video(const Section& section, const VideoKeys& keys, const CameraSpec& camera, Timeline& timeline,
                       std::shared_ptr<const Workers> workers) {
  if (!keys.path.empty()) {
    static_cast<void>(open_input(keys.path));
    // qtdemux would wait for ever on some of these.
    if (std::ifstream file(keys.path, std::ios::binary); is_mp4_without_index(file)) {
      throw InputError(
          "it is an MP4 without its index (moov), so it was probably cut short, or its recording was not closed");
    }
  }
  const Decoder::Setup setup{keys.path, keys.pipeline, keys.colours, native_caps()};
  Decoder decoder(setup);
  decoder.play();
  std::vector<std::optional<Duration>> times;
  const DecodedFrame first = first_sound_frame(decoder, times);
  const VideoInput input = describe_video(section, decoder, first, setup);
  if (input.info.live) {
    if (keys.start > Seconds{}) {
      throw InputError("it is live, so it has no frame at start_s");
    }
    return {open_live_source(input, decoder, first, camera, std::move(workers)), input.tag};
  }
  Footage footage = footage_of(input, decoder, std::move(times), camera.period);
  footage.start = keys.start;
  return {timeline.add(std::move(footage), camera, std::move(workers)), input.tag};
}

#else

OpenedInput open_video(const Section& /*section*/, const VideoKeys& /*keys*/, const CameraSpec& /*camera*/,
                       Timeline& /*timeline*/, const std::shared_ptr<const Workers>& /*workers*/) {
  throw InputError("this Chorus was built without GStreamer");
}

#endif

}  // namespace

OpenedInput read_video_source(Section& section, const CameraSpec& camera, Timeline& timeline,
                              std::shared_ptr<const Workers> workers) {
  VideoKeys keys;
  section.path({"path", "A video file."}, keys.path);
  section.text({"pipeline", "Or else a pipeline that ends in decoded video, as for gst-launch-1.0."}, keys.pipeline);
  keys.start = read_start(section);
  keys.colours = read_colour_keys(section);
  if (section.has("path") == section.has("pipeline")) {
    section.refuse("type", "needs either path or pipeline");
  }
  OpenedInput input;
  if (section.sound()) {
    load_or_refuse(section, section.has("path") ? "path" : "pipeline",
                   [&] { input = open_video(section, keys, camera, timeline, std::move(workers)); });
  }
  return input;
}

}  // namespace chorus
