// Whole processes are timed, from their start to the last byte of their clips.

#include <fmt/format.h>

#include "chorus/core/error.hpp"
#include "core/internal/base/median.hpp"
#include "core/internal/settings/rig_description.hpp"
#include "hw/src/view/view_layout.hpp"
#include "tests/benchmarks/bench.hpp"
#include "tests/support/program.hpp"
#include "tests/support/rigs.hpp"

namespace chorus::test {
namespace {

using Words = std::vector<std::string>;

constexpr std::array<std::string_view, 4> clip_cameras{"front", "right", "back", "left"};
constexpr int clip_frames = 60;
constexpr std::string_view clip_lens = "defaults.lens={size=[1920, 1080], fx=500, fy=500}";

std::string encoding_to(const std::filesystem::path& clip) {
  return fmt::format("x264enc speed-preset=veryfast bitrate=8000 threads=1 ! mp4mux ! filesink location={}",
                     clip.string());
}

std::string sink_table(std::string_view picture, const std::string& pipeline) {
  return fmt::format("[[sink]]\npicture = '{}'\npipeline = '{}'\n", picture, pipeline);
}

double cpu_seconds_of(const Words& words) {
  const Outcome outcome = Process(words).wait();
  if (outcome.status != 0) {
    throw Error(outcome.err);
  }
  return outcome.cpu_seconds;
}

/// The demo's drive as four 1080p clips from unlike cameras.
class DriveClips {
 public:
  DriveClips() {
    std::string sinks;
    for (const std::string_view name : clip_cameras) {
      sinks += sink_table(name, "video/x-raw,format=I420 ! " + encoding_to(clip(name)));
    }
    // At this moment the car is half in the sun, so the cameras differ most.
    Words words =
        command("film.toml", sinks, {"scene.start=1.5", "group.mode=independent", "defaults.source.format=nv12"});
    words.insert(words.end(), {"--frames", std::to_string(clip_frames)});
    cpu_seconds_of(words);
  }

  [[nodiscard]] std::filesystem::path clip(std::string_view name) const {
    return folder_ / fmt::format("{}.mp4", name);
  }
  [[nodiscard]] std::filesystem::path file(std::string_view name) const { return folder_ / name; }

  /// Stitches the clips, and feeds those sinks.
  [[nodiscard]] Words matching(std::string_view rig_name, const std::string& sinks) {
    Words changes{"scene=", "defaults.sensor=", "defaults.source={type='gstreamer'}"};
    for (const std::string_view name : clip_cameras) {
      changes.push_back(fmt::format("camera.{}.source.truth=", name));
      changes.push_back(fmt::format("camera.{}.source.path={}", name, clip(name).string()));
    }
    return command(rig_name, sinks, changes);
  }

  /// With one thread, as Chorus decodes. More would cost the peer more CPU.
  [[nodiscard]] std::string decoding(std::string_view name) const {
    return fmt::format("filesrc location={} ! qtdemux ! h264parse ! avdec_h264 max-threads=1", clip(name).string());
  }

 private:
  [[nodiscard]] Words command(std::string_view rig_name, const std::string& sinks, const Words& changes) {
    Words words{program_path(), "run", folder_.write(rig_name, contents(source_path("configs/rigs/demo.toml")) + sinks),
                "--set", std::string(clip_lens)};
    for (const std::string& change : changes) {
      words.insert(words.end(), {"--set", change});
    }
    return words;
  }

  Folder folder_;
};

Words gst_launch(const std::string& description) {
  Words words{"gst-launch-1.0", "-q"};
  for (std::size_t at = 0; at < description.size(); at += words.back().size() + 1) {
    words.push_back(description.substr(at, description.find(' ', at) - at));
  }
  return words;
}

void compare_with_peer(std::string_view what, const Words& own, const Words& peer) {
  constexpr int rounds = 3;
  std::vector<double> peer_seconds;
  std::vector<double> ratios;
  for (int round = 0; round < rounds; ++round) {
    peer_seconds.push_back(cpu_seconds_of(peer));
    ratios.push_back(cpu_seconds_of(own) / peer_seconds.back());
  }
  show(fmt::format("gst-launch decodes four 1080p H.264 clips, and encodes {}", what),
       median(peer_seconds) * 1000 / clip_frames, "ms/set");
  at_most("chorus run, which also matches them, over that CPU time", median(ratios), 1.5, "×");
}

}  // namespace

void bench_clips() {
  DriveClips clips;
  std::string sinks;
  std::string transcoding;
  std::string decoding;
  for (const std::string_view name : clip_cameras) {
    const std::string encoding = encoding_to(clips.clip(fmt::format("matched-{}", name)));
    sinks += sink_table(name, encoding);
    transcoding += fmt::format("{} ! {} ", clips.decoding(name), encoding);
    decoding += clips.decoding(name) + " ! fakesink ";
  }
  compare_with_peer("four", clips.matching("four.toml", sinks), gst_launch(transcoding));

  // The peer encodes the very pictures of the view, which it gets for nothing.
  const std::string as_yuv = "videoconvert ! video/x-raw,format=I420 ! ";
  const std::string view = clips.file("view.yuv");
  const std::string encoding = encoding_to(clips.clip("view"));
  cpu_seconds_of(clips.matching("dump.toml", sink_table("view", as_yuv + "filesink location=" + view)));
  const Size size = view_size(rig_of(contents(source_path("configs/rigs/demo.toml"))).description()->surface.value());
  const std::string reading =
      fmt::format("filesrc location={} blocksize={} ! rawvideoparse width={} height={} framerate=30/1 ! ", view,
                  file_size(clips.file("view.yuv")) / clip_frames, size.width, size.height);
  compare_with_peer("their view", clips.matching("view.toml", sink_table("view", as_yuv + encoding)),
                    gst_launch(decoding + reading + encoding));
}

}  // namespace chorus::test
