#include "tests/support/cube_scenes.hpp"

#include <sstream>

#include "tests/support/files.hpp"

namespace chorus::test {
namespace {

constexpr Size cube_grid{32, 32};

// Linear RGB in little-endian 16 bit.
Statistics cube_zones(std::string_view bytes) {
  const auto value = [&](std::size_t at) {
    const auto byte = [&](std::size_t offset) { return static_cast<std::uint8_t>(bytes.at(2 * at + offset)); };
    return static_cast<float>(byte(0) + 256 * byte(1)) / 65535;
  };
  Statistics statistics{cube_grid};
  for (std::size_t zone = 0; zone < cube_grid.area(); ++zone) {
    statistics.zones.push_back({{value(3 * zone), value(3 * zone + 1), value(3 * zone + 2)}});
  }
  return statistics;
}

// The share of cell `to` of `to_cells` that cell `from` of `from_cells` covers.
float covered_share(int from, int from_cells, int to, int to_cells) {
  const int length =
      std::min((from + 1) * to_cells, (to + 1) * from_cells) - std::max(from * to_cells, to * from_cells);
  return static_cast<float>(std::max(0, length)) / static_cast<float>(from_cells);
}

Zone merged_zone(const Statistics& statistics, Size grid, int x, int y) {
  const Size fine = statistics.grid;
  Zone merged;
  for (int row = y * fine.height / grid.height; row * grid.height < (y + 1) * fine.height; ++row) {
    for (int column = x * fine.width / grid.width; column * grid.width < (x + 1) * fine.width; ++column) {
      const Rgb mean = statistics.zones[fine.index(column, row)].mean;
      if (mean == Rgb{}) {
        return {};
      }
      merged.mean +=
          mean * (covered_share(column, fine.width, x, grid.width) * covered_share(row, fine.height, y, grid.height));
    }
  }
  return merged;
}

}  // namespace

std::vector<LitScene> cube_scenes(CubeHalf half) {
  constexpr std::size_t scene_bytes = cube_grid.area() * 3 * 2;
  const std::string bytes = contents(data_path("data/white-balance/cube_1707x32x32x3.u16"));
  std::istringstream lights(contents(data_path("data/white-balance/cube_lights.csv")));
  std::string header;
  std::getline(lights, header);
  std::vector<LitScene> scenes;
  Rgb light = Rgb::all(1);
  char comma = 0;
  for (std::size_t number = 0; lights >> light.r >> comma >> light.b; ++number) {
    if ((number % 2 == 0) == (half == CubeHalf::training)) {
      scenes.push_back({cube_zones(std::string_view(bytes).substr(number * scene_bytes, scene_bytes)), light});
    }
  }
  return scenes;
}

// The data names no temperatures. They follow from taking its halogen lamps for 2850 K and its sun for 5500 K.
ColourModel cube_camera() {
  const auto point = [](double kelvin, float red, float blue) {
    return ColourModel::CurvePoint{{kelvin}, Chroma::of({red, 1, blue})};
  };
  return {.curve = {point(2200, 1.02F, 0.195F), point(2850, 0.83F, 0.335F), point(4000, 0.565F, 0.495F),
                    point(5500, 0.45F, 0.665F), point(6500, 0.41F, 0.745F), point(8500, 0.357F, 0.85F)},
          .curve_known = true};
}

Statistics regridded(const Statistics& statistics, Size grid) {
  Statistics merged{grid};
  for (int y = 0; y < grid.height; ++y) {
    for (int x = 0; x < grid.width; ++x) {
      merged.zones.push_back(merged_zone(statistics, grid, x, y));
    }
  }
  return merged;
}

}  // namespace chorus::test
