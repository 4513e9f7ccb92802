#include <algorithm>
#include <cmath>

#include "hw/src/stages/mosaic_stages.hpp"

namespace chorus {
namespace {

/// The working code of a sensor's largest code.
float working_full_scale(int bits) { return static_cast<float>(std::ldexp((1 << bits) - 1, working_bits - bits)); }

}  // namespace

MosaicLevels working_levels(const IspParameters& parameters, int bits) {
  const float full_scale = working_full_scale(bits);
  return {parameters.black_level * full_scale, (parameters.white_level - parameters.black_level) * full_scale,
          parameters.stages->noise};
}

IspParameters with_working_levels(IspParameters parameters, int bits) {
  const float full_scale = working_full_scale(bits);
  parameters.black_level *= full_scale / largest_working_code;
  parameters.white_level = std::min(1.F, parameters.white_level * full_scale / largest_working_code);
  return parameters;
}

ImageFormat working_format(ImageFormat frame, const StageSettings& settings) {
  frame.bits = working_bits;
  frame.exposures = settings.companded_reach() > 1 ? 2 : frame.exposures;
  return frame;
}

}  // namespace chorus
