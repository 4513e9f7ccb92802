#include <algorithm>

#include <fmt/format.h>

#include "chorus/core/error.hpp"
#include "chorus/group/rig.hpp"
#include "core/internal/settings/toml.hpp"
#include "group/internal/changes.hpp"
#include "group/src/rig/inactive_keys.hpp"
#include "group/src/rig/rig_settings.hpp"

namespace chorus {
namespace {

using Automatic = ControlChanges::Automatic;

/// Writes typed changes as keys of one camera, so that they are checked, shown and recorded like any others.
class KeyWriter {
 public:
  KeyWriter(const std::string& label, const ControlSettings& present)
      : present_(present), keys_{.source = std::make_shared<const SettingsSource>(SettingsSource{label, {}})} {}

  [[nodiscard]] SettingValue write(const ControlChanges& changes) && {
    write_exposure(changes);
    write_white_balance(changes);
    return std::move(keys_);
  }

 private:
  void set(const char* table, const char* key, SettingValue value) {
    value.source = keys_.table(table).source = keys_.source;
    keys_.table(table).set(key, std::move(value));
  }
  void erase(const char* table, const char* key) { set(table, key, SettingValue::of(std::string())); }

  void release_exposure(const char* key) {
    erase("ae", key);
    if (present_.ae.mode == ControlMode::manual) {
      erase("ae", "mode");
    }
  }

  // A manual value does not change, so it needs no lock.
  void write_lock(const char* table, ControlMode mode, std::optional<bool> locked) {
    if (locked.value_or(false) && mode != ControlMode::manual) {
      set(table, "mode", SettingValue::of(std::string("locked")));
    } else if (locked == false && mode == ControlMode::locked) {
      erase(table, "mode");
    }
  }

  void write_exposure(const ControlChanges& changes) {
    if (const auto& time = changes.exposure_time; time && std::holds_alternative<Automatic>(*time)) {
      release_exposure("exposure_us");
    } else if (time) {
      const std::chrono::duration<double, std::micro> microseconds = std::get<Seconds>(*time);
      set("ae", "exposure_us", SettingValue::of(microseconds.count()));
    }
    if (const auto& gain = changes.analog_gain; gain && std::holds_alternative<Automatic>(*gain)) {
      release_exposure("analog_gain");
    } else if (gain) {
      set("ae", "analog_gain", SettingValue::of(std::get<double>(*gain)));
    }
    if (changes.bias_ev) {
      set("ae", "bias_ev", SettingValue::of(*changes.bias_ev));
    }
    const bool released = find_dotted(keys_, "ae.mode") != nullptr;
    write_lock("ae", released ? ControlMode::automatic : present_.ae.mode, changes.exposure_locked);
  }

  void write_white_balance(const ControlChanges& changes) {
    ControlMode mode = present_.awb.mode;
    if (const auto& white = changes.white_balance) {
      mode = std::holds_alternative<Automatic>(*white) ? ControlMode::automatic : ControlMode::manual;
      for (const char* key : {"mode", "kelvin", "gains", "preset"}) {
        erase("awb", key);
      }
      if (const auto* light = std::get_if<Kelvin>(&*white)) {
        set("awb", "kelvin", SettingValue::of(light->value));
      } else if (const auto* gains = std::get_if<ControlChanges::Gains>(&*white)) {
        set("awb", "gains", SettingValue::of(std::vector{gains->red, gains->blue}));
      }
    }
    write_lock("awb", mode, changes.white_balance_locked);
  }

  const ControlSettings& present_;
  SettingValue keys_;
};

// Metering weights and plug-ins are the costly parts of these two tables, and no typed control touches them.
std::shared_ptr<const ControlSettings> with_ae_and_awb_of(const SettingValue& camera, const ControlSettings& present) {
  ControlSettings control = present;
  control.ae = {};
  control.awb = {};
  read_settings(camera, [&](Section& section) {
    section.table({"ae"}, [&](Section& table) {
      read_ae(table, control.ae);
      table.skip_rest();
    });
    section.table({"awb"}, [&](Section& table) {
      read_awb(table, control.awb);
      table.skip_rest();
    });
    section.skip_rest();
  });
  control.ae.weights = present.ae.weights;
  control.ae.algorithm = present.ae.algorithm;
  control.awb.algorithm = present.awb.algorithm;
  return std::make_shared<const ControlSettings>(std::move(control));
}

void adjust_camera(RigSpec& rig, std::size_t index, const ControlChanges& changes) {
  RigCamera& camera = rig.cameras[index];
  const SettingValue keys = KeyWriter(rig.label + ", as adjusted", *camera.control).write(changes);
  if (keys.items.empty()) {
    return;
  }
  SettingValue& table = rig.resolved.table("camera").items[index];
  table.overwrite_with(keys);
  camera.control = with_ae_and_awb_of(table, *camera.control);

  // Unlike the resolved table, the overrides keep the keys that were taken away.
  SettingValue& overrides = rig.origin.overrides[rig.names[index]];
  for (const SettingValue& changed : keys.items) {
    overrides.table(changed.key).source = changed.source;
    for (const SettingValue& key : changed.items) {
      overrides.table(changed.key).set(key.key, key);
    }
  }
}

}  // namespace

Rig Rig::adjusted(const ControlChanges& changes, std::string_view camera) const {
  RigSpec rig = *spec_;
  if (camera.empty()) {
    // In a rig without raw cameras all get the keys, so that the warnings say that they do nothing.
    const bool any_raw = std::ranges::any_of(rig.cameras, is_raw);
    for (std::size_t index = 0; index < rig.cameras.size(); ++index) {
      if (is_raw(rig.cameras[index]) || !any_raw) {
        adjust_camera(rig, index, changes);
      }
    }
  } else {
    adjust_camera(rig, find_camera(camera), changes);
  }
  if (changes.mode) {
    const SettingValue assignment = parse_assignment(fmt::format("group.mode={}", to_string(*changes.mode)));
    rig.mode = *changes.mode;
    rig.resolved.overwrite_with(assignment);
    add_change(rig.origin.changes, assignment);
    try {
      fit_to_mode(rig);
    } catch (const InputError& error) {
      throw InputError(fmt::format("{}: group {}", rig.label, error.what()));
    }
  }
  combine_camera_settings(rig);
  return Rig(std::make_shared<const RigSpec>(std::move(rig)));
}

}  // namespace chorus
