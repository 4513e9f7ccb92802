#include <numeric>

#include <fmt/format.h>

#include "chorus/core/error.hpp"
#include "core/internal/base/grid.hpp"
#include "core/internal/base/median.hpp"
#include "core/internal/colour/colour.hpp"
#include "hw/internal/calibration.hpp"
#include "hw/src/isp/raw_code.hpp"

namespace chorus {

std::size_t calibrate_dark(const Image& frame, Tuning& tuning, TuningWriter& writer) {
  constexpr std::size_t most_defects = 65536;
  const Size size = frame.size();
  const double full_scale = (1 << frame.format().bits) - 1;
  std::vector<int> codes(size.area());
  for (int y = 0; y < size.height; ++y) {
    for (int x = 0; x < size.width; ++x) {
      codes[size.index(x, y)] = raw_code(frame, x, y);
    }
  }
  std::vector<int> sorted = codes;
  const int middle = median(sorted);
  const int spread = quantile(sorted, 0.99) - middle;
  // As shares of full scale. Beyond these, it is light and not a sensor's black level or noise.
  constexpr double highest_black = 0.3;
  constexpr double widest_noise = 0.05;
  if (middle > highest_black * full_scale || spread > widest_noise * full_scale) {
    throw InputError("is not dark; cover the lens");
  }

  // `spread` is 2.3 deviations of the noise, so a defect lies about nine deviations out.
  const double limit = std::max({4.0 * spread, 0.02 * full_scale});
  std::vector<std::vector<double>> defects;
  double sum = 0;
  for (int i = 0; i < std::ssize(codes); ++i) {
    if (std::abs(codes[i] - middle) <= limit) {
      sum += codes[i];
    } else {
      const int row = i / size.width;
      defects.push_back({static_cast<double>(i % size.width), static_cast<double>(row)});
    }
  }
  if (defects.size() > most_defects) {
    throw InputError(fmt::format("has {} defects, and at most {} can be listed", defects.size(), most_defects));
  }
  tuning.black_level = sum / static_cast<double>(codes.size() - defects.size()) / full_scale;
  writer.set("tuning", "black_level", tuning.black_level);
  writer.set("tuning", "defects", defects);
  return defects.size();
}

GainMesh measure_flat(const Image& frame, const Tuning& tuning) {
  constexpr float most_gain = 16;
  const auto statistics =
      measure_still(frame, {static_cast<float>(tuning.black_level), static_cast<float>(tuning.white_level)}, {64, 48});
  const Size grid = statistics->grid;
  const auto sample = [&](float u, float v) {
    Rgb level;
    for (const Tap& tap : cell_taps(grid, u, v)) {
      level += statistics->zones[tap.index].mean * tap.weight;
    }
    return level;
  };
  const Rgb centre = sample(0.5F, 0.5F);
  // A darker frame is too noisy, and a few hot pixels do not count as clipping.
  constexpr double least_level = 0.03;
  constexpr double most_clipped = 0.02;
  if (darkest(centre) < least_level ||
      std::ranges::any_of(statistics->zones, [](const Zone& zone) { return zone.clipped > most_clipped; })) {
    throw InputError("is too dark or clips; expose it to about half of full scale");
  }
  GainMesh mesh{{33, 25}, {}};
  for (int node = 0; node < mesh.nodes.width * mesh.nodes.height; ++node) {
    const float u = node_position(node % mesh.nodes.width, mesh.nodes.width);
    const float v = node_position(node / mesh.nodes.width, mesh.nodes.height);
    // The outer nodes lie half a zone beyond the last zones' centres, so the slope is carried on.
    const float inner_u = std::clamp(u, cell_position(0, grid.width), 1 - cell_position(0, grid.width));
    const float inner_v = std::clamp(v, cell_position(0, grid.height), 1 - cell_position(0, grid.height));
    const Rgb level = (sample(inner_u, inner_v) * 2 - sample(2 * inner_u - u, 2 * inner_v - v)) / centre;
    const auto gain = [&](int channel) { return 1 / std::clamp(level[channel], 1 / most_gain, 4.F); };
    mesh.gains.push_back({gain(0), gain(1), gain(2)});
  }
  return mesh;
}

void calibrate_shading(const std::map<double, GainMesh>& flats, Tuning& tuning, TuningWriter& writer) {
  writer.add_meshes(flats);
  tuning.shading.assign(flats.empty() ? 0 : 1, {});
  for (const auto& [kelvin, mesh] : flats) {
    tuning.shading.front().lights.push_back({{kelvin}, std::make_shared<const GainMesh>(mesh)});
  }
}

}  // namespace chorus
