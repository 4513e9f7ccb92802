#include <algorithm>

#include <fmt/format.h>

#include "core/internal/base/text.hpp"
#include "group/src/rig/rig_settings.hpp"
#include "group/src/rig/warnings.hpp"

namespace chorus {
namespace {

// The keys that choose a white point. `offset` and `warmth` act on each camera's gains afterwards.
KeyList white_point_keys(const InactiveKeys& keys) {
  KeyList list = keys.all_of("awb", {"offset", "warmth"});
  list.emplace_back("tuning.awb_usual_kelvin");
  list.emplace_back("tuning.awb_priors");
  return list;
}

std::string quoted_camera(const RigSpec& rig, std::size_t camera) { return "camera " + in_quotes(rig.names[camera]); }

void check_follower(const RigSpec& rig, std::size_t camera, InactiveKeys& keys) {
  // A processed camera cannot lead, so the next raw camera always takes its place.
  std::size_t leader = rig.leader;
  while (!is_raw(rig.cameras[leader])) {
    leader = (leader + 1) % rig.cameras.size();
  }
  const ControlSettings& leading = *rig.cameras[leader].control;
  // While only one of leader and follower is in night mode, the follower exposes for itself.
  const bool may_part = rig.night_mode_given[camera] && rig.cameras[camera].control->night.mode != leading.night.mode;
  if (camera == leader || may_part) {
    return;
  }
  KeyList copied = metering_keys();
  std::ranges::move(keys_in("ae", {"digital_gain", "plugin", "plugin_options"}), std::back_inserter(copied));
  std::ranges::move(white_point_keys(keys), std::back_inserter(copied));
  if (leading.night.mode == NightSettings::Mode::automatic) {
    copied.insert(copied.end(), {"night.lux", "night.delay_s"});
  }
  const std::string reason = fmt::format("follows {} for as long as that runs", quoted_camera(rig, leader));
  const bool manual = rig.cameras[camera].control->ae.mode == ControlMode::manual;
  keys.limited_when(manual, reason, keys.unlike(leader, {"ae.mode"}), "fixes its sensor, but not its brightness");
  keys.limited_when(!leading.ae.min_fps, reason, {"ae.min_fps"}, "cannot slow its frames");
  copied.emplace_back("ae.mode");
  keys.when(true, reason, keys.unlike(leader, copied));
}

void check_shared_exposure(const RigSpec& rig, std::size_t camera, InactiveKeys& keys) {
  const AeSettings& own = rig.cameras[camera].control->ae;
  const auto any_other = [&](const auto& differs) {
    return std::ranges::any_of(rig.cameras,
                               [&](const RigCamera& other) { return is_raw(other) && differs(other.control->ae); });
  };
  const bool others_move = any_other([](const AeSettings& ae) { return ae.mode == ControlMode::automatic; });
  const bool gains_differ = any_other([&](const AeSettings& ae) { return ae.digital_gain != own.digital_gain; });
  const std::string_view reason = "shares its brightness with cameras that are set otherwise";
  keys.limited_when(own.mode != ControlMode::automatic && others_move, reason, {"ae.mode"},
                    "does not hold its picture still");
  keys.limited_when(gains_differ, reason, {"ae.digital_gain"}, "does not fix its gain");
}

void check_shared_white(const RigSpec& rig, std::size_t camera, InactiveKeys& keys) {
  const AwbSettings& own = rig.cameras[camera].control->awb;
  const auto first_that = [&](const auto& holds) { return first_colour_camera(rig, holds).value_or(camera); };
  const auto overruled_by = [&](std::size_t other, std::string_view what, const KeyList& list) {
    keys.when(other != camera, fmt::format("takes {} from {}", what, quoted_camera(rig, other)),
              keys.unlike(other, list));
  };
  const auto awb_of = [&](std::size_t other) -> const AwbSettings& { return rig.cameras[other].control->awb; };

  overruled_by(first_that([&](std::size_t other) {
                 return awb_of(other).mode == ControlMode::manual || awb_of(other).algorithm.factory;
               }),
               "the group's white point", white_point_keys(keys));
  overruled_by(first_that([&](std::size_t other) { return awb_of(other).mode == ControlMode::locked; }),
               "the lock of the group's white point", {"awb.mode"});
  overruled_by(first_that([&](std::size_t other) { return gives_awb_speed(rig, other); }),
               "the speed of the group's white balance", {"awb.speed", "awb.time_constant_s"});
  overruled_by(first_that([&](std::size_t other) { return gives_usual_light(rig, other); }), "the group's usual light",
               {"tuning.awb_usual_kelvin"});
  overruled_by(first_that([&](std::size_t other) { return gives_light_priors(rig, other); }),
               "the priors of the group's light", {"tuning.awb_priors"});
  const Range common = rig.white.awb.kelvin_range;
  keys.when(common.low < own.kelvin_range.low || common.high > own.kelvin_range.high,
            "shares its white point with a camera that allows none of its lights", {"awb.kelvin_range"});
}

}  // namespace

void find_keys_overruled_by_group(const RigSpec& rig, std::size_t camera, InactiveKeys& keys) {
  if (rig.mode == GroupMode::follow) {
    check_follower(rig, camera, keys);
  } else if (rig.mode != GroupMode::independent) {
    check_shared_exposure(rig, camera, keys);
    check_shared_white(rig, camera, keys);
  }
}

}  // namespace chorus
