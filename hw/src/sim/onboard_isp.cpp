#include "hw/src/sim/onboard_isp.hpp"

#include <algorithm>

#include "core/internal/colour/yuv.hpp"
#include "core/internal/colour/yuv_row.hpp"

namespace chorus {
namespace {

IspJob onboard_job(const SimulatedUnit& unit, const std::shared_ptr<const Image>& raw) {
  // Nobody reads these statistics. Their rows are what the threads share out.
  const Size zones{1, std::min(16, unit.format.size.height / 2)};
  IspJob job{.input = raw,
             .picture = std::make_shared<Image>(picture_format(unit.format)),
             .statistics = std::make_shared<Statistics>(Statistics{zones, std::vector<Zone>(zones.area())}),
             .end_zone_column = zones.width,
             .statistics_wanted = false};
  job.parameters.black_level = static_cast<float>(unit.sensor.black_level);
  job.parameters.colour_matrix = unit.sensor.colour_matrix;
  for (int knot = 0; knot <= ToneCurve::segments; ++knot) {
    job.parameters.tone.output[knot] = srgb_encode(ToneCurve::knot(knot));
  }
  return job;
}

/// Gives rows of an NV12 picture the layout and encoding of `to`. `convert_pixels` would go through RGB, which takes
/// longer than all the rest of a simulated frame.
void transcode_rows(const Image& from, Image& to, int first, int end) {
  const Matrix3 matrix = multiply(yuv_matrix(to.format().encoding), inverted(yuv_matrix(from.format().encoding)));
  const auto column = [&](int index) { return Rgb::of(matrix[0][index], matrix[1][index], matrix[2][index]); };
  const float per_luma = column(0)[0];
  const Rgb per_cb = column(1);
  const Rgb per_cr = column(2);
  const Rgb rounded_zero = Rgb::of(black_luma(to.format().encoding), neutral_chroma, neutral_chroma) + Rgb::all(0.5F);
  const auto code = [](float level) { return static_cast<std::uint8_t>(std::clamp(static_cast<int>(level), 0, 255)); };
  const int pairs = from.size().width / 2;
  for (int y = first; y < end; ++y) {
    const auto in = yuv_row(from, y);
    const auto out = yuv_row(to, y);
    for (int pair = 0; pair < pairs; ++pair) {
      const Rgb base = rounded_zero + per_cb * static_cast<float>(in.cb(pair) - neutral_chroma) +
                       per_cr * static_cast<float>(in.cr(pair) - neutral_chroma);
      out.luma(2 * pair) = code(base[0] + per_luma * static_cast<float>(in.luma(2 * pair)));
      out.luma(2 * pair + 1) = code(base[0] + per_luma * static_cast<float>(in.luma(2 * pair + 1)));
      out.cb(pair) = code(base[1]);
      out.cr(pair) = code(base[2]);
    }
  }
}

}  // namespace

OnboardIsp::OnboardIsp(const SimulatedUnit& unit)
    : unit_(unit),
      control_(unit),
      isp_(unit.workers),
      raw_(std::make_shared<Image>(unit.format)),
      job_(onboard_job(unit, raw_)) {}

void OnboardIsp::settle(Imager& imager, Seconds time) {
  // A white frame lowers the exposure by only 2.5 EV, and the sun can be 12 EV above the first guess.
  constexpr int rounds = 10;
  constexpr Seconds long_enough{3600};
  for (int round = 0; round < rounds; ++round) {
    const Registers registers = control_.registers();
    imager.expose({registers, time, unit_.seed}, *raw_);
    control_.update(*raw_, registers, long_enough);
  }
}

void OnboardIsp::capture(Imager& imager, const Imager::Shot& shot, Image* picture) {
  imager.expose(shot, *raw_);
  if (picture != nullptr) {
    job_.parameters.gains = control_.white_balance_gains();
    isp_.process(job_, [] {});
    // Threads take rows in pairs, because a pair may share its chroma.
    unit_.workers->for_stripes(picture->size().height / 2, [&](int first, int end) {
      transcode_rows(*job_.picture, *picture, 2 * first, 2 * end);
    });
  }
  if (!shot.garbage) {
    control_.update(*raw_, shot.registers, unit_.mode.line_time * shot.registers.frame_lines);
  }
}

}  // namespace chorus
