#include "hw/src/sim/readout.hpp"

#include <algorithm>
#include <cmath>

#include "core/internal/base/hash.hpp"

// clang-format off
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "hw/src/sim/readout.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>
// clang-format on

HWY_BEFORE_NAMESPACE();
namespace chorus::HWY_NAMESPACE {

// A plain loop, which the compiler vectorises for each of Highway's targets.
void read_out_row(const Readout readout, std::span<const float> light, std::uint32_t seed, std::uint16_t* codes) {
  constexpr float most_electrons = 1e12F;
  const auto count = static_cast<std::uint32_t>(light.size());
  for (std::uint32_t x = 0; x < count; ++x) {
    // The sum of four random bytes is close to normal, with a mean of 510 and a deviation of 147.8.
    const std::uint32_t bits = scramble(seed + x);
    const std::uint32_t pairs = (bits & 0x00FF00FFU) + (bits >> 8 & 0x00FF00FFU);
    const float noise = static_cast<float>(static_cast<int>((pairs & 0xFFFFU) + (pairs >> 16)) - 510) * (1 / 147.8F);
    const float mean = std::min(most_electrons, light[x] * readout.electrons_per_light + readout.stray_electrons);
    const float code =
        (mean + noise * std::sqrt(mean + readout.read_variance)) * readout.codes_per_electron + readout.black;
    codes[x] = static_cast<std::uint16_t>(static_cast<int>(std::min(std::max(code + 0.5F, 0.F), readout.largest_code)));
  }
}

}  // namespace chorus::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace chorus {

HWY_EXPORT(read_out_row);

void read_out(const Readout& readout, std::span<const float> light, std::uint32_t seed, std::uint16_t* codes) {
  HWY_DYNAMIC_DISPATCH(read_out_row)(readout, light, seed, codes);
}

}  // namespace chorus
#endif
