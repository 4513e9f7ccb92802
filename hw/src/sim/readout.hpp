#pragma once

#include <cstdint>
#include <span>

namespace chorus {

/// From light to a sensor's codes: electrons with shot and read noise, gain, black level, clipping.
struct Readout {
  float electrons_per_light = 0;
  float stray_electrons = 0;  ///< Added to every pixel.
  float read_variance = 0;
  float codes_per_electron = 0;
  float black = 0;
  float largest_code = 0;
};

/// `codes` are 16-bit words, one for each of `light`. The same seed gives the same noise.
void read_out(const Readout& readout, std::span<const float> light, std::uint32_t seed, std::uint16_t* codes);

}  // namespace chorus
