#include "hw/src/stages/noise_ramp.hpp"

namespace chorus {

void denoise_over_time(const MosaicLevels& levels, float strength, float exposure_ratio, std::span<const Short> now,
                       Short* history) {
  for_each_column(
      0, static_cast<int>(now.size()),
      [ramp = NoiseRamp(levels, 2), black = levels.black, in = now.data(), strength, exposure_ratio, history](int x) {
        constexpr float most_kept = 0.85F;
        const float own = in[x];
        const float change = black + (static_cast<float>(history[x]) - black) * exposure_ratio - own;
        // From two deviations to four, a change stops being noise and becomes motion.
        const float still = 2 - std::abs(change) / static_cast<float>(ramp.at(in[x]) + 1);
        const float kept = most_kept * strength * std::min(std::max(still, 0.F), 1.F);
        history[x] = static_cast<Short>(code_of(own + change * kept, largest_working_code));
      });
}

}  // namespace chorus
