#include "tests/hw/streams/scripted_stream.hpp"
#include "tests/hw/streams/set_tally.hpp"
#include "tests/support/checks.hpp"
#include "tests/support/rigs.hpp"

namespace chorus::test {
namespace {

constexpr auto true_stamps = StreamScript::Stamps::true_time;

struct PacedRun {
  CameraTally healthy;
  CameraTally stream;
  double worst_offset = 0;  ///< From a set's time to the stream's timestamp, in periods of the sets.
  bool in_order = true;
  bool ends_with_frames = false;
};

/// Runs a stream in a rig of 30 fps, and checks that the healthy camera is in every set. That camera is simulated if
/// the seed is odd, and otherwise is a faultless stream.
PacedRun run_beside_healthy(const StreamScript& script, int sets, const Changes& changes = {}) {
  std::map<std::string, StreamScript> scripts{{"stream", script}};
  if (script.seed % 2 == 0) {
    scripts["healthy"] = {
        .stated_fps = 30, .stamps = true_stamps, .is_device = true, .lag = 0.002, .seed = script.seed + 500};
  }
  const Rig rig = Rig::parse(
      "defaults.source = { type = 'sim', size = [32, 32] }\n[[camera]]\nname = 'healthy'\n[[camera]]\nname = 'stream'",
      "rig.toml", std::make_shared<ScriptedStreams>(scripts), changes);
  // A group waits for live cameras to start, which it cannot do on virtual time. So the first sets do not count.
  const int starting = 10 + static_cast<int>(30 * (script.backlog + script.lag + script.bursts + 2 / script.fps));
  PacedRun result;
  std::optional<std::uint32_t> last_sequence;
  Engine engine({rig});
  start_all(engine, starting + sets);
  while (const std::optional<FrameSet> set = engine.next_set()) {
    if (set->number < starting) {
      continue;
    }
    result.healthy.add(*set, 0);
    result.stream.add(*set, 1);
    if (const CameraFrame& frame = set->cameras[1]; frame.picture) {
      result.worst_offset = std::max(result.worst_offset, 30 * std::abs(to_seconds(frame.timestamp - set->time)));
      result.in_order = result.in_order && frame.sequence > last_sequence;
      result.ends_with_frames = set->number > starting + sets - 10;
      last_sequence = frame.sequence;
    }
  }
  INFO("seed ", script.seed, ", ", script.fps, " fps; healthy: ", result.healthy.text(),
       "; stream: ", result.stream.text());
  CHECK_EQ(result.healthy.delivered, sets);
  CHECK(result.healthy.notices.empty());
  CHECK(result.in_order);
  CHECK(result.ends_with_frames);
  return result;
}

TEST_CASE("a stream of any rate fills as many sets as it can, without a notice") {
  for (const double fps : {7.5, 25.0, 29.5, 30.0, 30.4, 50.0, 120.0}) {
    for (std::uint32_t seed = 0; seed < 4; ++seed) {
      const auto stamps = seed < 2 ? true_stamps : StreamScript::Stamps::none;
      const PacedRun run = run_beside_healthy({.fps = fps, .stamps = stamps, .jitter = 0.012, .seed = seed}, 150);
      INFO(fps, " fps with seed ", seed, ": ", run.stream.text());
      CHECK_NEAR(run.stream.delivered, 5 * std::min(fps, 30.0), 1.5);
      CHECK_EQ(run.stream.delivered + run.stream.lost_as(Loss::not_due), 150);
      CHECK(run.stream.notices.empty());
      CHECK_LE(run.worst_offset, 1.5);
    }
  }
}

TEST_CASE("a camera with a lower fps than the group takes that rate of its stream") {
  const PacedRun run = run_beside_healthy({.fps = 50, .jitter = 0.01}, 150, {"camera.stream.fps=10"});
  CHECK_EQ(run.stream.delivered, 50);
  CHECK_EQ(run.stream.lost_as(Loss::not_due), 100);
}

TEST_CASE("alone, a device whose clock is off gives each of its frames a set") {
  for (const double fps : {29.9, 30.1}) {
    const std::map<std::string, StreamScript> scripts{
        {"c0", {.fps = fps, .stated_fps = 30, .stamps = true_stamps, .is_device = true}}};
    const Rig rig = Rig::parse("[[camera]]\nname = 'c0'\nsource.type = 'sim'", "rig.toml",
                               std::make_shared<ScriptedStreams>(scripts));
    Engine engine({rig});
    start_all(engine, 400);
    std::vector<std::uint32_t> sequences;
    while (const std::optional<FrameSet> set = engine.next_set()) {
      if (set->number >= 10 && set->cameras[0].picture) {
        sequences.push_back(set->cameras[0].sequence);
      }
    }
    REQUIRE_EQ(sequences.size(), 390);
    CHECK_EQ(sequences.back() - sequences.front(), 389);
  }
}

TEST_CASE("a network camera whose clock is off is thinned out or waited for, without a notice") {
  for (const double fps : {29.8, 30.2}) {
    const PacedRun run = run_beside_healthy({.fps = fps, .stated_fps = 30, .stamps = true_stamps}, 300);
    INFO(run.stream.text());
    CHECK_NEAR(run.stream.delivered, 10 * std::min(fps, 30.0), 1);
    CHECK_EQ(run.stream.delivered + run.stream.lost_as(Loss::not_due), 300);
    CHECK(run.stream.notices.empty());
  }
}

TEST_CASE("frames that a stream lacks are gaps, and damaged ones are corrupt, without a restart") {
  const StreamScript script{.stamps = true_stamps, .share_lost = 0.05, .damaged_from = 2, .damaged_until = 2.1};
  const PacedRun run = run_beside_healthy(script, 300);
  INFO(run.stream.text());
  CHECK_NEAR(run.stream.lost_as(Loss::gap), 15, 9);
  CHECK_NEAR(run.stream.lost_as(Loss::corrupt), 2.5, 0.5);
  CHECK_EQ(run.stream.losses.size(), 2);
  CHECK(run.stream.notices.empty());
  CHECK_EQ(script.connections->size(), 1);
  CHECK_EQ(run_beside_healthy({.damaged_from = 1, .damaged_until = 4}, 150).stream.notices,
           std::vector<std::string>{"gets only frames that cannot be used: they are cut"});
}

TEST_CASE("a change of rate gives one notice") {
  for (const auto& rates : {std::pair{30, 15}, {30, 7}, {30, 60}, {15, 30}, {50, 20}}) {
    for (const auto stamps : {StreamScript::Stamps::none, true_stamps}) {
      const double before = rates.first;
      const double after = rates.second;
      const PacedRun run = run_beside_healthy(
          {.fps = before, .stamps = stamps, .change_at = 2, .later_fps = after, .jitter = 0.004}, 300);
      INFO(before, " to ", after, " fps: ", run.stream.text());
      CHECK_EQ(run.stream.notices.size(), 1);
      CHECK_EQ(run.stream.notices_with("has a source that went from " + std::to_string(rates.first)), 1);
      // Until the new rate is known, after two seconds or so, its empty slots count as gaps.
      CHECK_LE(run.stream.lost_as(Loss::gap), 55);
      const double taken_before = std::min(before, 30.0);
      CHECK_NEAR(run.stream.delivered, 1.6 * taken_before + 8.4 * std::min(taken_before, after), 6);
    }
  }
}

TEST_CASE("a stream whose stamps are made up is timed by arrival once it slows down") {
  const PacedRun run = run_beside_healthy(
      {.stated_fps = 30, .stamps = StreamScript::Stamps::made_up, .change_at = 1, .later_fps = 15}, 300);
  INFO(run.stream.text());
  CHECK_EQ(run.stream.notices_with("to 15 fps"), 1);
  CHECK_EQ(run.stream.notices_with("lags"), 0);
  CHECK_GT(run.stream.delivered, 130);
}

TEST_CASE("bursts within the deadline lose no frame") {
  for (const auto stamps : {StreamScript::Stamps::none, true_stamps}) {
    const PacedRun pairs = run_beside_healthy({.stamps = stamps, .bursts = 2.0 / 30}, 150);
    CHECK_EQ(pairs.stream.text(), "150 delivered");
    const PacedRun sixes = run_beside_healthy({.stamps = stamps, .bursts = 0.2}, 150, {"defaults.deadline_ms=300"});
    CHECK_EQ(sixes.stream.text(), "150 delivered");
  }
}

TEST_CASE("a lag within the deadline is paired by timestamp, and a longer one by arrival") {
  const StreamScript lagging{.stated_fps = 30, .stamps = true_stamps, .lag = 0.4, .jitter = 0.01, .backlog = 2};
  const PacedRun patient = run_beside_healthy(lagging, 150, {"camera.stream.deadline_ms=500"});
  CHECK_EQ(patient.stream.text(), "150 delivered");
  CHECK_LE(patient.worst_offset, 1);
  const PacedRun hurried = run_beside_healthy(lagging, 150);
  INFO(hurried.stream.text());
  CHECK_GE(hurried.stream.delivered, 140);
  CHECK_EQ(hurried.stream.notices_with("lags by 4"), 1);
  // The timestamps still tell the truth.
  CHECK_NEAR(hurried.worst_offset, 11, 1.5);
}

TEST_CASE("a stream that is refused is tried with growing waits, with one notice of the loss and one of its return") {
  const StreamScript script{.outage = StreamScript::Outage::refusal, .outage_from = 2, .outage_until = 20};
  const PacedRun run = run_beside_healthy(script, 750);
  CHECK_EQ(run.stream.text().substr(run.stream.text().find(';')),
           "; has lost its stream, which is started again: its server refuses; is late: its sets close without it"
           "; has restarted its stream; is back");
  const std::vector<double>& attempts = *script.connections;
  REQUIRE_EQ(attempts.size(), 9);
  CHECK_NEAR(attempts[1], 2.25, 0.05);
  for (std::size_t attempt = 4; attempt < 7; ++attempt) {
    CHECK_GT(attempts[attempt] - attempts[attempt - 1], 1.5 * (attempts[attempt - 1] - attempts[attempt - 2]));
  }
  CHECK_LT(attempts.back(), 25.2);
}

TEST_CASE("a silent stream is restarted after three seconds, also while its server takes calls and sends nothing") {
  const StreamScript script{.fps = 25, .outage_from = 1, .outage_until = 6, .seed = 1};
  const PacedRun run = run_beside_healthy(script, 360);
  INFO(run.stream.text());
  CHECK_EQ(run.stream.notices_with("has lost its stream, which is started again: it has sent no frame for 3 s"), 1);
  CHECK_EQ(run.stream.notices.size(), 4);
  REQUIRE_EQ(script.connections->size(), 3);
  CHECK_NEAR(script.connections->at(1), 4.25, 0.05);
}

TEST_CASE("no mix of rates, lags, bursts and outages costs the healthy camera a set" * doctest::test_suite("sweep")) {
  for (std::uint32_t seed = 0; seed < 60; ++seed) {
    Dice dice(seed * 1000);
    const auto now_and_then = [&](double most) { return dice.chance(0.4) ? dice.real(0, most) : 0; };
    const double fps = dice.pick({10.0, 25.0, 29.5, 30.0, 30.0, 50.0});
    const StreamScript script{.fps = fps,
                              .stated_fps = dice.chance(0.5) ? std::optional(std::round(fps)) : std::nullopt,
                              .stamps = dice.pick({StreamScript::Stamps::none, true_stamps}),
                              .is_device = dice.chance(0.3),
                              .change_at = dice.real(1, 12),
                              .later_fps = dice.pick({fps, fps / 2, fps * 2}),
                              .lag = now_and_then(0.6),
                              .jitter = now_and_then(0.08),
                              .bursts = now_and_then(0.15),
                              .backlog = now_and_then(2),
                              .share_lost = now_and_then(0.1),
                              .outage = dice.pick({StreamScript::Outage::stall, StreamScript::Outage::refusal}),
                              .outage_from = 3,
                              .outage_until = dice.real(3, 5),
                              .seed = seed};
    run_beside_healthy(script, 360, dice.chance(0.3) ? Changes{"camera.stream.deadline_ms=400"} : Changes{});
  }
}

}  // namespace
}  // namespace chorus::test
