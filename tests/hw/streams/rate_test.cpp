#include <fmt/format.h>

#include "hw/src/devices/backoff.hpp"
#include "tests/hw/streams/scripted_stream.hpp"
#include "tests/support/checks.hpp"

namespace chorus::test {
namespace {

struct Probed {
  double fps;
  double camera_fps;
  std::string warnings;
};

Probed probed_in_30_fps_rig(const StreamScript& script) {
  SourceInfo info;
  const StreamRate rate = probed_rate(script, Seconds{1.0 / 30}, info);
  CHECK_LE(info.warnings.size(), 1);
  return {1 / rate.period.count(), 1 / info.period.value_or(Seconds{1.0 / 30}).count(),
          fmt::format("{}", fmt::join(info.warnings, ""))};
}

TEST_CASE("a stream's rate is measured through jitter, bursts, a backlog and lost frames") {
  constexpr auto stamped = StreamScript::Stamps::true_time;
  const std::map<std::string, StreamScript> troubles{{"jitter", {.jitter = 0.015}},
                                                     {"bursts", {.stamps = stamped, .bursts = 0.21}},
                                                     {"backlog", {.backlog = 0.5}},
                                                     {"latency", {.stamps = stamped, .backlog = 2}},
                                                     {"losses", {.jitter = 0.003, .share_lost = 0.1}}};
  for (const auto& trouble : troubles) {
    for (const double fps : {12.5, 25.0, 30.0, 50.0}) {
      for (std::uint32_t seed = 0; seed < 20; ++seed) {
        StreamScript script = trouble.second;
        script.fps = fps;
        script.seed = seed * 1000;
        INFO(trouble.first, " at ", fps, " fps with seed ", seed);
        CHECK_NEAR(probed_in_30_fps_rig(script).fps / fps, 1, 0.02);
      }
    }
  }
}

TEST_CASE("frames without stamps that come in pairs are not taken for a higher rate") {
  CHECK_NEAR(probed_in_30_fps_rig({.fps = 25, .bursts = 0.08}).fps, 25, 1e-6);
}

TEST_CASE("a camera runs at the lower of its stream's rate and its own, and one warning says so") {
  const Probed same = probed_in_30_fps_rig({.fps = 30.3, .jitter = 0.002});
  CHECK_NEAR(same.camera_fps, 30, 1e-9);
  CHECK_EQ(same.warnings, "");
  const Probed faster = probed_in_30_fps_rig({.fps = 50});
  CHECK_NEAR(faster.camera_fps, 30, 1e-9);
  CHECK_HAS(faster.warnings, "has a source of 50 fps, and takes the 30 fps");
  const Probed slower = probed_in_30_fps_rig({.fps = 25});
  CHECK_NEAR(slower.camera_fps, 25, 1e-9);
  CHECK_HAS(slower.warnings, "has a source of 25 fps, and runs at that");
  const Probed ntsc = probed_in_30_fps_rig({.fps = 29.97, .stated_fps = 29.97, .jitter = 0.002});
  CHECK_NEAR(ntsc.camera_fps, 29.97, 1e-9);
  CHECK_EQ(ntsc.warnings, "");
}

TEST_CASE("caps that are wrong are named, also if the stamps are made up from them") {
  for (const auto stamps : {StreamScript::Stamps::true_time, StreamScript::Stamps::made_up}) {
    const Probed slower = probed_in_30_fps_rig({.fps = 25, .stated_fps = 30, .stamps = stamps});
    CHECK_NEAR(slower.camera_fps, 25, 1e-9);
    CHECK_HAS(slower.warnings, "sends 25 fps, though its caps say 30");
    CHECK_HAS(probed_in_30_fps_rig({.fps = 30, .stated_fps = 25, .stamps = stamps}).warnings,
              "sends 30 fps, though its caps say 25");
  }
}

TEST_CASE("a device that starts in dim light keeps the rate that it was set to") {
  const Probed dim = probed_in_30_fps_rig({.fps = 15, .stated_fps = 30, .is_device = true});
  CHECK_NEAR(dim.camera_fps, 30, 1e-9);
  CHECK_HAS(dim.warnings, "sends 15 fps, though its caps say 30");
}

TEST_CASE("timestamps stay true across stamps that jump, and frames that have none") {
  using std::chrono::milliseconds;
  StreamClock clock;
  for (int frame = 0; frame < 40; ++frame) {
    const Time taken{milliseconds(9000 + 40 * frame)};
    const int jump = frame >= 10 ? -5000 : 0;
    const auto stamp = frame % 7 == 6 ? std::nullopt : std::optional<Duration>(milliseconds(7000 + 40 * frame + jump));
    CHECK(clock.timestamp_of({taken + milliseconds(60), stamp, milliseconds(60)}) == taken);
  }
}

TEST_CASE("the waits of a back-off double up to their limit, and begin again after a reset") {
  Backoff backoff({.shortest = Seconds{0.25}, .longest = Seconds{5}});
  for (int round = 0; round < 2; ++round) {
    for (const double wait : {0.25, 0.25, 0.5, 1.0, 2.0, 4.0, 5.0, 5.0}) {
      CHECK_NEAR(to_seconds(backoff.next_wait()), wait, 1e-9);
    }
    backoff.reset();
  }
}

}  // namespace
}  // namespace chorus::test
