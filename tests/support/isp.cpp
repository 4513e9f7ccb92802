#include "tests/support/isp.hpp"

#include <hwy/targets.h>

#include "chorus/core/stages.hpp"
#include "core/internal/base/grid.hpp"
#include "core/internal/rendering/tone.hpp"
#include "core/internal/sensor/description.hpp"
#include "hw/internal/raw.hpp"
#include "tests/support/files.hpp"

namespace chorus::test {

IspJob job_for(std::shared_ptr<const Image> frame, const IspParameters& parameters, Size zones) {
  const ImageFormat format = parameters.stages ? parameters.stages->settings->picture_format(frame->format())
                                               : picture_format(frame->format());
  return {std::move(frame),
          parameters,
          std::make_shared<Image>(format),
          std::make_shared<Statistics>(Statistics{zones, std::vector<Zone>(zones.area())}),
          0,
          zones.width};
}

IspParameters lively_parameters(float black_level, float gain) {
  GainMesh mesh{{25, 25}, {}};
  for (int node = 0; node < 25 * 25; ++node) {
    const float u = node_position(node % 25, 25) - 0.4F;
    const float v = node_position(node / 25, 25) - 0.55F;
    mesh.gains.push_back({1 + u * u + v * v, 1 + 0.8F * (u * u + v * v), 1 + 0.3F * u + v * v});
  }
  return {black_level,
          1,
          Rgb{1.9F, 1, 1.6F} * gain,
          std::make_shared<const GainMesh>(std::move(mesh)),
          std::min(1.F, gain),
          generic_sensor().colour_matrix,
          make_tone_curve(2, std::min(1.F, gain))};
}

std::shared_ptr<const Image> real_raw(std::string_view name, const ImageFormat& format) {
  Image frame(format);
  unpack({format}, reinterpret_cast<const std::uint8_t*>(contents(data_path("data/raw") / name).data()), frame);
  return std::make_shared<const Image>(std::move(frame));
}

void for_each_target(const std::function<void(const char*)>& body) {
  for (const std::int64_t target : hwy::SupportedAndGeneratedTargets()) {
    hwy::SetSupportedTargetsForTest(target);
    body(hwy::TargetName(target));
  }
  hwy::SetSupportedTargetsForTest(0);
}

}  // namespace chorus::test
