#include "core/internal/focus/af_settings.hpp"

namespace chorus {

void read_af(Section& section, AfSettings& settings) {
  using Mode = AfSettings::Mode;
  section.choice(
      {"mode", "Search whenever the scene changes, or once; go to `position`, `hyperfocal` or an end; or stay."},
      settings.mode,
      {{"continuous", Mode::continuous},
       {"one_shot", Mode::one_shot},
       {"manual", Mode::manual},
       {"fixed", Mode::fixed},
       {"macro", Mode::macro},
       {"infinity", Mode::infinity},
       {"locked", Mode::locked}});
  section.number({"position", "For `manual`: from 0 at infinity to 1 at macro."}, settings.position, {0, 1});
  section.number({"hyperfocal", "For `fixed`, and where a failed search ends."}, settings.hyperfocal, {0, 1});
  settings.window.read(
      section, {"window", "What to focus on: [x, y, width, height] in shares of the frame. By default the middle."});
  section.integer({"trigger", "Any new value starts a search."}, settings.trigger, {0, 1e9});
  section.number({"zoom", "The magnification, with a zoom motor."}, settings.zoom, {0.1, 1000});
}

}  // namespace chorus
