#pragma once

#include "core/internal/base/region.hpp"
#include "core/internal/plugins/user_algorithm.hpp"

#pragma GCC visibility push(default)
namespace chorus {

/// The `af` table of a camera. docs/reference.md explains each key.
struct AfSettings {
  enum class Mode { continuous, one_shot, manual, fixed, macro, infinity, locked };

  Mode mode = Mode::continuous;
  double position = 0;
  double hyperfocal = 0.1;
  Region window{0.2, 0.2, 0.6, 0.6};
  int trigger = 0;
  double zoom = 1;
  AlgorithmChoice algorithm;
};

void read_af(Section& section, AfSettings& settings);

}  // namespace chorus
#pragma GCC visibility pop
