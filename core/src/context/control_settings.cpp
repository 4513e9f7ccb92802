#include "core/internal/context/control_settings.hpp"

namespace chorus {

void take_levels(const RawLevels& levels, Tuning& tuning) {
  tuning.black_level = levels.black;
  tuning.white_level = levels.white;
  if (levels.colour_matrix) {
    // With a single matrix, its temperature does not matter.
    tuning.colour.matrices = {{{6500}, *levels.colour_matrix}};
  }
}

void read_control_tables(Section& section, ControlSettings& control, const ControlSurroundings& surroundings) {
  const bool may_load = surroundings.may_load_plugins;
  section.table({"tuning", "What is known of the sensor behind its lens."}, [&](Section& s) {
    std::filesystem::path path;
    if (s.path({"file",
                "A tuning file: Chorus's TOML, Raspberry Pi's JSON or Rockchip's. The rig's own keys overrule it."},
               path) &&
        !surroundings.tuning_error.empty()) {
      s.refuse("file", "cannot be used: " + surroundings.tuning_error);
    }
    read_tuning(s, control.tuning, surroundings.frame, surroundings.window);
  });
  section.table({"ae", "Exposure of a raw camera."}, [&](Section& s) {
    read_ae(s, control.ae);
    read_algorithm(s, CHORUS_ROLE_AE, may_load, control.ae.algorithm);
  });
  section.table({"awb", "White balance of a raw camera."}, [&](Section& s) {
    read_awb(s, control.awb);
    read_algorithm(s, CHORUS_ROLE_AWB, may_load, control.awb.algorithm);
  });
  section.table({"af", "Focus and zoom of a raw camera with `motors`."}, [&](Section& s) {
    read_af(s, control.af);
    read_algorithm(s, CHORUS_ROLE_AF, may_load, control.af.algorithm);
  });
  section.table({"night", "The day and night switch of a raw camera."},
                [&](Section& s) { read_night(s, control.night); });
  section.table({"stages", "The stages of the ISP; see docs/isp.md."},
                [&](Section& s) { read_stages(s, control.stages); });
}

}  // namespace chorus
