#include <fmt/core.h>

#include "tests/support/chaos.hpp"
#include "tests/support/checks.hpp"

namespace chorus::test {
namespace {

// A frame of 64×48 at 30 fps is 0.09216 Mpx/s.
std::string isp(const char* name, double frames_worth, const char* more = "") {
  return fmt::format("[[isp]]\nname = '{}'\nmegapixels_per_second = {}\n{}\n", name, 0.09216 * frames_worth, more);
}

std::string pattern_of(const std::vector<Trace>& sets, std::size_t camera) {
  std::string pattern;
  for (const Trace& set : sets) {
    pattern += !set.cameras[camera].loss ? '#' : set.cameras[camera].loss == Loss::shed ? '.' : '?';
  }
  return pattern;
}

double load_of(const std::string& text, const Changes& changes = {}) {
  return Engine({rig_of(text, changes)}).budgets()[0].load;
}

TEST_CASE("what cannot meet its deadlines is refused, saying what to change") {
  CHECK_EQ(refusal_of(plain_rig(4) + isp("a", 3)),
           "isp \"a\" is asked for 0.3686 Mpx/s and has 0.2765: lower a frame rate, move a camera, or set overload = "
           "\"shed\"");
  CHECK_HAS(refusal_of(plain_rig(2) + isp("a", 4), {"camera.c0.deadline_ms=10"}),
            "cannot be interrupted and camera \"c0\"");
  CHECK_HAS(refusal_of(plain_rig(3) + isp("a", 9, "max_inputs = 2")), "raise max_inputs");
  CHECK_HAS(refusal_of(plain_rig(2) + isp("a", 9, "mode = 'online'")), "in online mode");
  CHECK_HAS(refusal_of(plain_rig(1) + isp("a", 9, "max_width = 48")), "raise max_width");
}

TEST_CASE("context switches and HDR passes count as load") {
  CHECK_NEAR(load_of(plain_rig(2) + isp("a", 5)), 0.4, 1e-6);
  CHECK_NEAR(load_of(plain_rig(2) + isp("a", 5, "context_switch_us = 1000")), 0.46, 1e-6);
  CHECK_NEAR(load_of(plain_rig(2) + isp("a", 5), {"camera.c0.hdr_exposures=3"}), 0.8, 1e-6);
}

TEST_CASE("the earliest deadline goes first, and a job lasts its pixels over the ISP's rate") {
  Engine engine({rig_of(plain_rig(3) + isp("a", 10), {"camera.c2.deadline_ms=20"})});
  start_all(engine, 1);
  while (engine.next_set()) {
  }
  const auto jobs = engine.usage(0).timeline;
  REQUIRE_EQ(jobs.size(), 3);
  CHECK_EQ(jobs[1].camera, 2);
  CHECK_NEAR(to_seconds(jobs[1].end - jobs[1].start), 1.0 / 300, 1e-8);
  CHECK(jobs[2].start == jobs[1].end);
}

TEST_CASE("cameras are placed where they fit, around those that the rig places") {
  const Engine engine(
      {rig_of(plain_rig(5) + isp("a", 2.2) + isp("b", 2.2) + isp("c", 1.1, "mode = 'online'"), {"camera.c4.isp=a"})});
  CHECK_EQ(engine.budgets()[0].cameras.back().camera, "c4");
  CHECK_EQ(engine.budgets()[1].cameras.size(), 2);
  CHECK_EQ(engine.budgets()[2].cameras.size(), 1);
}

TEST_CASE("a frame too wide for one ISP is split over two, and comes out identical") {
  const std::string rig = plain_rig(1, {200, 48});
  const Rig split = rig_of(rig + isp("a", 3, "max_width = 128") + isp("b", 4, "max_width = 128"));
  CHECK(Engine({split}).budgets()[1].cameras.at(0).split);
  const CameraFrame halves = last_set(split, 12).cameras[0];
  const CameraFrame whole = last_set(rig_of(rig), 12).cameras[0];
  CHECK(*halves.picture == *whole.picture);
  CHECK(*halves.statistics == *whole.statistics);
}

TEST_CASE("each camera keeps its own parameters and state on a shared ISP") {
  const Changes other{"camera.c1.ae.bias_ev=2", "camera.c1.source={size=[96, 32], bayer='bggr', bits=10}"};
  CHECK(*last_set(rig_of(plain_rig(2), other), 15).cameras[0].picture ==
        *last_set(rig_of(plain_rig(1)), 15).cameras[0].picture);
}

TEST_CASE("the lowest priority is shed first, evenly, and gets all that is left") {
  const auto sets =
      run(rig_of(plain_rig(3) + isp("a", 2.52, "overload = 'shed'"), {"camera.c0.priority=1", "camera.c2.priority=1"}),
          200);
  CHECK_EQ(pattern_of(sets, 0), std::string(200, '#'));
  CHECK_EQ(pattern_of(sets, 2), std::string(200, '#'));
  const std::string shed = pattern_of(sets, 1);
  CHECK_NEAR(std::ranges::count(shed, '#'), 103, 3);
  CHECK_EQ(shed.find(".."), std::string::npos);
  CHECK_EQ(shed.find("###"), std::string::npos);
}

TEST_CASE("a stitched group sheds whole sets") {
  const auto sets = run(rig_of(car_rig({64, 48}) + isp("a", 3, "overload = 'shed'")), 100);
  CHECK_NEAR(std::ranges::count(pattern_of(sets, 0), '#'), 74, 2);
  for (const std::size_t camera : {1, 2, 3}) {
    CHECK_EQ(pattern_of(sets, camera), pattern_of(sets, 0));
  }
}

TEST_CASE("groups share an ISP of one name, and one that stops leaves its time to the other") {
  const std::string shared = isp("a", 1.6, "overload = 'shed'");
  const Rig first = rig_of(plain_rig(1) + shared, {"group.name=first", "camera.c0.priority=1"});
  Engine engine({first, rig_of(plain_rig(1) + shared)});
  REQUIRE_EQ(engine.budgets().size(), 1);
  start_all(engine, 200);
  std::array<int, 2> delivered{};
  while (const auto set = engine.next_set()) {
    if (set->group == 0 && set->number == 99) {
      engine.group(0).stop();
    }
    delivered[set->number / 100] += set->group == 1 && set->cameras[0].picture ? 1 : 0;
  }
  CHECK_NEAR(delivered[0], 59, 2);
  CHECK_GE(delivered[1], 98);
  CHECK_EQ(engine.usage(0).deadline_misses, 0);
  CHECK_HAS(thrown_by([&] {
              const Engine unlike({first, rig_of(plain_rig(1) + isp("a", 5))});
            }),
            "describes it differently");
}

TEST_CASE("a slower camera is in the sets that its frames fall into, and loses none") {
  const auto sets = run(rig_of(plain_rig(3), {"camera.c1.fps=15", "camera.c2.fps=25", "group.strict=true"}), 60);
  const auto count = [&](std::size_t camera) { return std::ranges::count(pattern_of(sets, camera), '#'); };
  CHECK_EQ(count(0), 60);
  CHECK_EQ(count(1), 30);
  CHECK_EQ(count(2), 50);
}

}  // namespace
}  // namespace chorus::test
