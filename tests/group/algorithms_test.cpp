#include <limits>

#include <fmt/format.h>

#include "chorus/core/algorithm.hpp"
#include "chorus/group/engine.hpp"
#include "tests/support/checks.hpp"
#include "tests/support/film.hpp"

namespace chorus::test {
namespace {

using Rule = std::function<void(chorus_controls&, std::size_t camera)>;

AlgorithmFactory following(const Rule& rule) {
  class Following final : public Algorithm {
   public:
    explicit Following(Rule rule) : rule_(std::move(rule)) {}
    void run(std::span<const chorus_frame* const> /*frames*/, std::span<chorus_controls* const> controls) override {
      for (std::size_t camera = 0; camera < controls.size(); ++camera) {
        rule_(*controls[camera], camera);
      }
    }

   private:
    Rule rule_;
  };
  return [rule](const std::string& /*options*/) { return std::make_unique<Following>(rule); };
}

TEST_CASE("AE, AWB and AF are replaced one by one, and the others carry on") {
  const Rig rig = one_camera(grey_tiles, {"motors.focus={}", "scene.subject=0.2"});
  const Shot usual = film(rig, 30).back();
  const Shot ae =
      film(rig.with(CHORUS_ROLE_AE, following([](chorus_controls& c, auto) { c.capture = c.brightness = 0.002; })), 30)
          .back();
  CHECK_NEAR(ae.microseconds(), 2000, 20);
  CHECK_NEAR(ae.wb_gains.r, usual.wb_gains.r, 0.05);
  const Shot awb =
      film(rig.with(CHORUS_ROLE_AWB, following([](chorus_controls& c, auto) { c.red_gain = 3; })), 30).back();
  CHECK_NEAR(awb.wb_gains.r, 3, 0.01);
  CHECK_NEAR(total_ev(awb), total_ev(usual), 0.05);
  const Shot af = film(rig.with(CHORUS_ROLE_AF, following([](chorus_controls& c, auto) { c.focus = 0.9; })), 30).back();
  CHECK_NEAR(af.status().focus, 0.9, 0.01);
}

TEST_CASE("a group policy is switched in and out while running") {
  Engine engine({rig_of(plain_rig(2), {"group.mode=shared"})});
  start_all(engine);
  const auto difference_after = [&](const AlgorithmFactory& policy) {
    engine.group().apply(engine.group().current_rig().with(CHORUS_ROLE_POLICY, policy));
    FrameSet set;
    for (int frame = 0; frame < 12; ++frame) {
      set = engine.next_set().value();
    }
    return total_ev(set.cameras[1]) - total_ev(set.cameras[0]);
  };
  CHECK_NEAR(difference_after(following(
                 [](chorus_controls& c, std::size_t camera) { c.brightness *= 1.0 + static_cast<double>(camera); })),
             1, 0.02);
  CHECK_NEAR(difference_after({}), 0, 0.02);
}

TEST_CASE("an algorithm that throws or leaves nonsense is reported, and the built-in one takes over") {
  const Rig rig = one_camera(plain_grey, {});
  const double usual = film(rig, 30).back().ev();
  const Shot thrown =
      film(rig.with(CHORUS_ROLE_AE, following([](auto&, auto) { throw std::runtime_error("out of ideas"); })), 30)
          .back();
  CHECK_HAS(thrown.notices, "out of ideas");
  CHECK_NEAR(thrown.ev(), usual, 0.02);
  const Shot nonsense =
      film(rig.with(CHORUS_ROLE_AE,
                    following([](chorus_controls& c, auto) { c.capture = std::numeric_limits<double>::quiet_NaN(); })),
           30)
          .back();
  CHECK_HAS(nonsense.notices, "capture = nan must be between");
  CHECK_NEAR(nonsense.ev(), usual, 0.02);
}

TEST_CASE("the example plug-in loads from the rig, takes new options, and is refused for another role") {
  const std::string plugin = CHORUS_EXAMPLE_PLUGIN;
  const Film shots =
      film(plain_grey, {"ae.plugin=" + plugin, "ae.plugin_options='0.1'"}, 30, {"ae.plugin_options='0.4'"});
  CHECK_NEAR(shots.back().statistics->zones[0].mean.g, 0.4, 0.02);
  CHECK_NEAR(total_ev(shots.back()) - total_ev(shots[14]), 2, 0.05);
  CHECK_HAS(film(plain_grey, {"ae.plugin=" + plugin, "ae.plugin_options='7'"}).back().notices, "init returned 1");
  CHECK_HAS(refusal_of(plain_rig(1), {"defaults.awb.plugin=" + plugin}), "no algorithm for this role");
  CHECK_HAS(refusal_of(plain_rig(1), {"defaults.ae.plugin=none.so"}), "none.so");
}

}  // namespace
}  // namespace chorus::test
