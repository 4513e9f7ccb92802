#include "core/internal/context/control_mode.hpp"

namespace chorus {

bool read_mode(Section& section, std::string_view meaning, ControlMode& mode) {
  return section.choice(
      {"mode", meaning}, mode,
      {{"auto", ControlMode::automatic}, {"manual", ControlMode::manual}, {"locked", ControlMode::locked}});
}

}  // namespace chorus
