#include <fmt/format.h>

#include "chorus/hw/meter.hpp"
#include "tests/support/checks.hpp"
#include "tests/support/own_devices.hpp"
#include "tests/support/program.hpp"
#include "tests/support/rigs.hpp"
#include "tests/support/scenes.hpp"

namespace chorus::test {
namespace {

using std::chrono::milliseconds;

constexpr ImageFormat wall_format{PixelLayout::rgb, {64, 48}};

Image wall_in(float light) {
  return painted(wall_format.size, [&](float /*u*/, float v) { return Rgb::all(light * (0.1F + 0.1F * v)); });
}

/// Two processed cameras at 25 fps that look at one wall. The second shows it brighter.
struct WallCameras {
  WallCameras() {
    left.content = wall_in(1);
    right.content = wall_in(1.5F);
    for (LendingCamera* camera : {&left, &right}) {
      camera->open_meter = [] { return open_software_meter(); };
      camera->info.needs_buffers = true;
    }
  }

  /// Makes the cameras lend out their own buffers, which show a test pattern and not the wall.
  void lend_buffers() { left.info.needs_buffers = right.info.needs_buffers = false; }

  [[nodiscard]] Rig rig(Changes changes = {}) {
    changes.insert(
        changes.begin(),
        {"group.mode=stitch", "group.overlap=[{cameras=['c0', 'c1'], rectangles=[[32, 0, 32, 48], [0, 0, 32, 48]]}]"});
    return lending_rig({&left, &right}, changes);
  }

  LendingCamera left{wall_format};
  LendingCamera right{wall_format};
};

/// What a test keeps of a set.
struct WallSet {
  std::array<std::optional<Loss>, 2> losses;
  std::array<double, 2> overlap_ev{};  ///< Of each picture.
  std::string notices;

  [[nodiscard]] double seam_ev() const { return std::abs(overlap_ev[1] - overlap_ev[0]); }
};

std::vector<WallSet> wall_sets(Engine& engine, int count) {
  start_group(engine, count);
  std::vector<WallSet> sets;
  while (const auto set = engine.next_set()) {
    WallSet& kept = sets.emplace_back();
    for (std::size_t camera = 0; camera < 2; ++camera) {
      const CameraFrame& frame = set->cameras[camera];
      const float left = camera == 0 ? 0.5F : 0;
      kept.losses[camera] = frame.loss;
      kept.overlap_ev[camera] = frame.picture ? std::log2(mean_light(*frame.picture, left, 0, left + 0.5F, 1).g) : 0;
    }
    for (const Notice& notice : set->notices) {
      kept.notices += notice.text;
    }
  }
  return sets;
}

std::vector<WallSet> wall_sets(const Rig& rig, int count) {
  Engine engine({rig});
  return wall_sets(engine, count);
}

// From the arrival of a camera's frame to the start of its job, in milliseconds.
double held_ms(const Engine& engine, std::size_t camera, std::int64_t set) {
  for (const IspJobRecord& job : engine.usage(0).timeline) {
    if (job.camera == camera && job.set == set) {
      return to_seconds(job.start - job.arrival) * 1e3;
    }
  }
  return -1;
}

TEST_CASE("the first set is matched, unless the rig asks to render from the set before") {
  WallCameras cameras;
  CHECK_LT(wall_sets(cameras.rig(), 1)[0].seam_ev(), 0.1);
  CHECK_NEAR(wall_sets(cameras.rig({"group.render_from=previous_set"}), 1)[0].seam_ev(), std::log2(1.5), 0.02);
}

TEST_CASE("a camera's own exposure step is corrected in its very sets, and its end adds no dark flash") {
  const auto darkest_ev = [](const std::string& render_from) {
    WallCameras cameras;
    cameras.right.script = [&](int period) {
      cameras.right.content = wall_in(period >= 35 && period < 38 ? 2.4F : 1.5F);
      return Delivery{};
    };
    const std::vector<WallSet> sets = wall_sets(cameras.rig({"group.render_from=" + render_from}), 42);
    double darkest = 0;
    for (std::size_t set = 35; set < sets.size(); ++set) {
      darkest = std::min(darkest, sets[set].overlap_ev[1] - sets[34].overlap_ev[1]);
    }
    CHECK_EQ(sets[35].seam_ev() < 0.2, render_from == "own_set");
    return darkest;
  };
  CHECK_GT(darkest_ev("own_set"), -0.06);
  CHECK_LT(darkest_ev("previous_set"), -0.2);
}

TEST_CASE("a frame waits for the last of its set and no longer, and in independent mode for nobody") {
  const auto wait_with = [](const std::string& change) {
    WallCameras cameras;
    cameras.right.script = [](int /*period*/) { return Delivery{.delay = 0.25}; };
    Engine engine({cameras.rig({change})});
    static_cast<void>(wall_sets(engine, 6));
    return held_ms(engine, 0, 5);
  };
  CHECK_NEAR(wait_with("group.mode=stitch"), 10, 0.1);
  CHECK_NEAR(wait_with("group.mode=independent"), 0, 1e-9);
  CHECK_NEAR(wait_with("group.render_from=previous_set"), 0, 1e-9);
}

TEST_CASE("a group that changes to stitch mode while it runs begins to wait") {
  WallCameras cameras;
  cameras.right.script = [](int /*period*/) { return Delivery{.delay = 0.25}; };
  Engine engine({cameras.rig({"group.mode=independent", "change=[{set=3, group={mode='stitch'}}]"})});
  const std::vector<WallSet> sets = wall_sets(engine, 8);
  CHECK_NEAR(held_ms(engine, 0, 2), 0, 1e-9);
  CHECK_NEAR(held_ms(engine, 0, 7), 10, 0.1);
  CHECK_LT(sets[7].seam_ev(), 0.1);
}

TEST_CASE("a missing camera delays the other within the promised latency, and less once it is known to be gone") {
  WallCameras cameras;
  cameras.right.script = [](int period) { return Delivery{.sent = period < 5 || period >= 12}; };
  Engine engine({cameras.rig()});
  const std::vector<WallSet> sets = wall_sets(engine, 15);
  for (std::size_t set = 0; set < sets.size(); ++set) {
    CHECK_FALSE(sets[set].losses[0]);
    CHECK_EQ(sets[set].losses[1] == Loss::no_frame, set >= 5 && set < 12);
  }
  CHECK_NEAR(held_ms(engine, 0, 5), 40, 0.1);
  CHECK_LT(held_ms(engine, 0, 10), 30);
  CHECK(engine.usage(0).worst_latency <= engine.budgets()[0].worst_latency);
  CHECK_LT(sets[12].seam_ev(), 0.1);
}

TEST_CASE("a frame that comes after the decision is still rendered with it") {
  WallCameras cameras;
  // Half a period is all that a triggered set waits.
  cameras.right.script = [](int period) { return Delivery{.delay = period == 8 ? 0.75 : 0}; };
  Engine engine({cameras.rig({"group.sync=trigger"})});
  const std::vector<WallSet> sets = wall_sets(engine, 10);
  CHECK_NEAR(held_ms(engine, 0, 8), 20, 0.1);
  CHECK_NEAR(held_ms(engine, 1, 8), 0, 1e-9);
  CHECK_FALSE(sets[8].losses[1]);
  CHECK_LT(sets[8].seam_ev(), 0.1);
}

TEST_CASE("a camera that always comes after the wait is never compared with another moment's frame") {
  WallCameras cameras;
  // The light changes with every frame, so frames of different moments would disagree.
  const auto light = [](int period) { return period % 2 == 0 ? 1.F : 2.F; };
  cameras.left.script = [&](int period) {
    cameras.left.content = wall_in(light(period));
    return Delivery{};
  };
  cameras.right.script = [&](int period) {
    cameras.right.content = wall_in(1.5F * light(period));
    return Delivery{.delay = 0.75};
  };
  const std::vector<WallSet> sets = wall_sets(cameras.rig({"group.sync=trigger"}), 20);
  for (std::size_t set = 5; set < sets.size(); ++set) {
    CHECK_FALSE(sets[set].losses[1]);
    CHECK_LT(sets[set].seam_ev(), 0.1);
  }
}

/// The software meter, but for the frame on which it throws.
class FailingMeter final : public Meter {
 public:
  void measure(const Image& frame, const IspParameters& parameters, Statistics& statistics) override {
    if (frames_++ == 3) {
      throw std::runtime_error("no mapping");
    }
    meter_->measure(frame, parameters, statistics);
  }

 private:
  std::unique_ptr<Meter> meter_ = open_software_meter();
  int frames_ = 0;
};

TEST_CASE("a meter that throws costs one frame, which its ISP is spared") {
  for (const std::string mode : {"stitch", "independent"}) {
    WallCameras cameras;
    cameras.lend_buffers();
    cameras.right.open_meter = [] { return std::make_unique<FailingMeter>(); };
    Engine engine({cameras.rig({"group.mode=" + mode})});
    const std::vector<WallSet> sets = wall_sets(engine, 6);
    for (std::size_t set = 0; set < sets.size(); ++set) {
      CHECK_FALSE(sets[set].losses[0]);
      CHECK(sets[set].losses[1] == (set == 3 ? std::optional(Loss::isp_failed) : std::nullopt));
    }
    CHECK_HAS(sets[3].notices, "lost a frame in its meter: no mapping");
    CHECK_EQ(engine.usage(0).jobs, 11);
    CHECK(cameras.right.all_released_once());
  }
}

TEST_CASE("an ISP is told that no statistics are wanted, and what it writes all the same is not read") {
  WallCameras cameras;
  int wanted = 0;
  use_isp(cameras.right, {.before = [&](const IspJob& job, int /*number*/) {
            wanted += job.statistics_wanted ? 1 : 0;
            std::ranges::fill(job.statistics->zones, Zone{Rgb::all(1), 1});
            return true;
          }});
  Engine engine({cameras.rig()});
  start_group(engine, 3);
  while (const auto set = engine.next_set()) {
    CHECK(*set->cameras[1].statistics == measure_frame(cameras.right.content, {}, set->cameras[1].statistics->grid));
  }
  CHECK_EQ(wanted, 0);
}

TEST_CASE("a stop or a leave while frames are held renders them, and gives every buffer back once") {
  for (const bool leaves : {false, true}) {
    WallCameras cameras;
    cameras.lend_buffers();
    cameras.right.script = [](int period) { return Delivery{.sent = period < 3}; };
    Engine engine({cameras.rig()});
    Group& group = start_group(engine);
    while (engine.next_set().value().number < 2) {
    }
    // Set 3 begins, and waits for the second camera.
    REQUIRE_FALSE(engine.next_set(milliseconds(50)));
    REQUIRE_FALSE(cameras.left.all_released_once());
    if (leaves) {
      group.leave("c0");
    }
    group.stop();
    CHECK(engine.next_set().value().cameras[0].picture);
    CHECK(cameras.left.all_released_once());
    CHECK(cameras.right.all_released_once());
  }
}

TEST_CASE("a group keeps to the set before, and says why, if one of its cameras has no meter") {
  WallCameras cameras;
  cameras.right.open_meter = [] { return nullptr; };
  Engine engine({cameras.rig()});
  CHECK_EQ(engine.flows()[0].reason, "the source of camera \"c1\" has no meter");
  CHECK_NEAR(wall_sets(engine, 1)[0].seam_ev(), std::log2(1.5), 0.02);
  CHECK_HAS(cameras.rig({"group.render_from=own_set"}).warnings().front(),
            "has no meter for camera \"c1\", so group.render_from does nothing");
}

TEST_CASE("check says how a group is rendered and why, and counts the hold in its latency") {
  Folder folder;
  // Each of the two cameras' jobs takes 10 ms.
  const auto path = folder.write(
      "rig.toml",
      "group = { mode = 'shared', fps = 25 }\nisp = [{ name = 'a', megapixels_per_second = 0.3072 }]\n" + plain_rig(2));
  const auto check = [&](const std::string& change) {
    const Outcome outcome = Process({program_path(), "check", path, "--set", change}).wait();
    REQUIRE_EQ(outcome.status, 0);
    return outcome.out + outcome.err;
  };
  CHECK_HAS(check("group.sync=free"), "adds up to 40.51 ms of latency: 40.00 ms to wait for its last frame");
  CHECK_HAS(check("group.sync=free"), "worst latency 60.51 ms");
  CHECK_HAS(check("group.sync=trigger"), "worst latency 40.51 ms");
  CHECK_HAS(check("group.mode=independent"), "No camera waits for another");
  CHECK_HAS(check("group.mode=independent"), "worst latency 20.51 ms");
  CHECK_HAS(check("group.render_from=previous_set"), "from the one before, since group.render_from asks for it");
  CHECK_HAS(check("group.render_from=previous_set"), "worst latency 20.00 ms");
  CHECK_HAS(check("defaults.deadline_ms=30"), "The deadlines shorten that wait from 40.00 ms");
  CHECK_HAS(check("defaults.deadline_ms=20.1"), "the deadlines leave no 0.50 ms to measure first");
}

TEST_CASE("the key does nothing for a stepper, whose caller chooses the flow") {
  const Rig rig = Rig::parse("group.render_from = 'previous_set'\n[[camera]]\nname = 'a'\nsource.type = 'external'",
                             "rig.toml", external_devices());
  REQUIRE_EQ(rig.warnings().size(), 1);
  CHECK_HAS(rig.warnings().front(), "is run by the caller of a Stepper, so group.render_from does nothing");
}

TEST_CASE("an online ISP keeps its group to the set before") {
  const std::string rig = plain_rig(1) + "[[isp]]\nname = 'a'\nmode = 'online'\n";
  CHECK_EQ(Engine({rig_of(rig)}).flows()[0].reason, "isp \"a\" is online");
  CHECK_HAS(rig_of(rig, {"group.render_from=own_set"}).warnings().front(),
            "has camera \"c0\" on an online ISP, so group.render_from does nothing");
}

}  // namespace
}  // namespace chorus::test
