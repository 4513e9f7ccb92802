#pragma once

#include "chorus/core/image.hpp"
#include "hw/src/sim/irradiance_map.hpp"
#include "hw/src/sim/mechanics.hpp"
#include "hw/src/sim/readout.hpp"

namespace chorus {

/// Takes a simulated camera's pictures: from the scene, through the lens and the shutter, to codes.
class Imager {
 public:
  explicit Imager(const SimulatedUnit& unit);

  struct Shot {
    Registers registers;
    Seconds time;  ///< When the top row's exposure ends.
    std::uint32_t seed = 0;
    bool garbage = false;
  };
  void expose(const Shot& shot, Image& image);

  [[nodiscard]] Mechanics& mechanics() { return mechanics_; }

 private:
  [[nodiscard]] const std::vector<float>& light_at(Seconds time);
  [[nodiscard]] Readout readout_for(const Shot& shot, Seconds shutter, const std::vector<float>& light) const;
  [[nodiscard]] double ripple(Seconds end, Seconds shutter) const;

  const SimulatedUnit& unit_;
  Mechanics mechanics_;
  IrradianceMap irradiance_;
  std::vector<float> with_headlight_;
};

}  // namespace chorus
