#include <cmath>
#include <deque>
#include <map>

#include <fmt/format.h>

#include "chorus/group/engine.hpp"
#include "chorus/group/stepper.hpp"
#include "tests/support/checks.hpp"
#include "tests/support/dice.hpp"
#include "tests/support/rigs.hpp"
#include "tests/support/tapped_devices.hpp"

namespace chorus::test {
namespace {

constexpr std::array car_cameras{"front", "right", "back", "left"};
constexpr int sets_per_rig = 45;

// A set that waits for a silent camera until after the next one begins would decide a set later than a stepper does.
// That is timing and not control, so deadlines are short here, and rates are whole fractions of the fastest.
Changes random_car(Dice& dice) {
  Changes changes{fmt::format("group.mode={}", dice.pick({"independent", "shared", "follow", "stitch", "stitch"})),
                  fmt::format("group.leader={}", car_cameras.at(dice.whole(0, 3))),
                  fmt::format("group.sync={}", dice.pick({"free", "lock"})),
                  fmt::format("scene.luminance={}", dice.pick({20, 300, 5000})),
                  "defaults.deadline_ms=15",
                  "scene.drive=false"};
  std::string events = fmt::format("event=[{{at={}, light_ev={}}}", dice.real(0.2, 1), dice.real(-3, 3));
  for (const std::string camera : car_cameras) {
    const std::string key = "camera." + camera;
    changes.push_back(key + ".sensor=" + dice.pick({"imx219", "imx477", "imx296"}));
    changes.push_back(fmt::format("{}.fps={}", key, camera == "front" ? 30 : dice.pick({30, 30, 15, 10})));
    changes.push_back(key + dice.pick({".ae.bias_ev=0.5", ".motors.focus={}", ".night.mode=night", ".awb.warmth=0.3",
                                       ".source.truth.first_sequence=4294967290"}));
    events += fmt::format(", {{at={}, camera='{}', fault='{}', duration={}}}", dice.real(0.2, 0.8), camera,
                          dice.pick({"corrupt", "lost_write", "drop", "stall", "cover", "repeat_sequence"}),
                          dice.real(0.05, 0.7));
  }
  changes.push_back(events + "]");
  return changes;
}

CameraInput input_from(const CameraFrame& frame, bool from_own_set) {
  if (!frame.arrived) {
    return {frame.loss == Loss::not_due ? CameraInput::State::not_due : CameraInput::State::absent};
  }
  return {.statistics = frame.statistics.get(),
          .sequence = frame.sequence,
          .timestamp = Time{to_duration(frame.timestamp)},
          .awaits_rendering = from_own_set};
}

void require_same_rendering(const IspParameters& a, const CameraFrame& frame) {
  constexpr double rounding = 1e-4;
  const IspParameters& b = frame.parameters;
  const auto mesh_gain = [](const IspParameters& p) { return p.mesh ? p.mesh->at(0.1F, 0.6F) : Rgb::all(1); };
  const Rgb ratio = a.gains * mesh_gain(a) / b.gains / mesh_gain(b);
  REQUIRE_LT(std::max({std::abs(ratio.r - 1), std::abs(ratio.g - 1), std::abs(ratio.b - 1)}), rounding);
  REQUIRE_LT(std::abs(a.tone(0.3F) - b.tone(0.3F)), rounding);
  REQUIRE_LT(std::abs(a.colour_matrix[0][0] - b.colour_matrix[0][0]), rounding);
}

TEST_CASE("the same statistics through the actors and through the stepper give the same controls, in both flows") {
  int failed_writes = 0;
  int held_frames = 0;
  int dissenting_frames = 0;
  int misread_frames = 0;
  for (std::uint32_t seed = 0; seed < 32; ++seed) {
    Dice dice(seed / 2);
    const bool from_own_set = seed % 2 == 0;
    std::map<std::string, std::deque<std::array<Registers, 2>>> writes;
    const auto devices =
        tapped_devices([&](const std::string& camera, const Registers& written, const Registers& held) {
          writes[camera].push_back({written, held});
        });
    Changes car = random_car(dice);
    car.emplace_back(from_own_set ? "group.render_from=own_set" : "group.render_from=previous_set");
    const Rig rig = Rig::parse(car_rig({64, 48}), "rig.toml", devices, car);
    Engine engine({rig});
    REQUIRE_EQ(engine.flows()[0].from_own_set, from_own_set);
    start_all(engine, sets_per_rig);
    Stepper stepper(rig, {25, 25});
    const int adjusted_after = dice.whole(5, 30);

    while (const auto set = engine.next_set()) {
      INFO("seed ", seed, ", set ", set->number);
      std::vector<CameraInput> inputs;
      for (const CameraFrame& frame : set->cameras) {
        const CameraControls& planned = stepper.controls()[inputs.size()];
        REQUIRE_EQ(planned.revision, set->revision);
        if (frame.picture && planned.exposure.total() != frame.exposure.total()) {
          REQUIRE_LE(std::abs(std::log2(planned.exposure.total() / frame.exposure.total())), 0.11);
          ++misread_frames;
        }
        if (frame.picture && !from_own_set) {
          require_same_rendering(planned.parameters, frame);
        }
        inputs.push_back(input_from(frame, from_own_set));
      }
      stepper.advance(inputs);
      for (std::size_t camera = 0; camera < inputs.size(); ++camera) {
        const CameraFrame& frame = set->cameras[camera];
        const CameraControls& controls = stepper.controls()[camera];
        REQUIRE_EQ(controls.this_frame.has_value(), from_own_set && frame.arrived);
        if (frame.picture && from_own_set) {
          REQUIRE_EQ(controls.this_frame.value().revision, set->revision);
          require_same_rendering(controls.this_frame.value().parameters, frame);
        }
        REQUIRE_EQ(controls.dissents, frame.dissents);
        REQUIRE(controls.status.value_or(ControlStatus{}).actuators ==
                frame.control.value_or(ControlStatus{}).actuators);
        held_frames += frame.loss == Loss::not_due ? 1 : 0;
        dissenting_frames += frame.dissents ? 1 : 0;
        if (auto& queue = writes[car_cameras.at(camera)]; frame.arrived) {
          const auto [written, held] = queue.front();
          queue.pop_front();
          REQUIRE(controls.registers == written);
          stepper.report_write(camera, held);
          failed_writes += held != written ? 1 : 0;
        }
      }
      if (set->number == adjusted_after) {
        const ControlChanges changes{.bias_ev = -1, .white_balance = Kelvin{4000}};
        REQUIRE_EQ(stepper.adjust(changes), engine.group().adjust(changes));
      }
    }
  }
  // In one rig the light steps by a nudge just as a nudge ends, which looks like a late write for two frames in each
  // flow.
  CHECK_LE(misread_frames, 4);
  CHECK_GT(failed_writes, 0);
  CHECK_GT(held_frames, 0);
  CHECK_GT(dissenting_frames, 0);
}

}  // namespace
}  // namespace chorus::test
