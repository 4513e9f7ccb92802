#include "core/internal/sensor/window.hpp"

#include <fmt/format.h>

#include "core/internal/base/grid.hpp"
#include "core/internal/geometry/optics_settings.hpp"

namespace chorus {
namespace {

/// Along one axis: from a frame's pixels, whose centres are whole numbers, to the array's.
struct AxisMap {
  AxisMap(int start, int length, bool flipped, int pixels)
      : scale((flipped ? -1.0 : 1.0) * length / pixels), offset(start + (flipped ? length : 0) + scale / 2 - 0.5) {}

  [[nodiscard]] double to_array(double pixel) const { return offset + scale * pixel; }
  [[nodiscard]] double to_frame(double place) const { return (place - offset) / scale; }

  double scale;
  double offset;
};

std::array<AxisMap, 2> axis_maps(const SensorWindow& window, Size frame) {
  return {AxisMap(window.left, window.size.width, window.hflip, frame.width),
          AxisMap(window.top, window.size.height, window.vflip, frame.height)};
}

}  // namespace

void read_window(Section& section, SensorWindow& window) {
  const bool known = window.array.area() > 0;
  section.size({"array", "All the sensor's pixels. By default as its driver or its description says.",
                !known && !section.describing()},
               window.array, frame_side);
  std::vector<double> crop;
  if (section.numbers(
          {"crop", "[x, y, width, height] within the array, before binning and flips. By default all of it."}, crop,
          {4, 4}, {0, frame_side.high})) {
    window.left = static_cast<int>(crop[0]);
    window.top = static_cast<int>(crop[1]);
    window.size = {static_cast<int>(crop[2]), static_cast<int>(crop[3])};
  } else if (window.size.area() == 0) {
    window.size = window.array;
  }
  const bool inside =
      window.left + window.size.width <= window.array.width && window.top + window.size.height <= window.array.height;
  const bool whole_pixels = std::ranges::all_of(crop, [](double value) { return value == std::floor(value); });
  if (section.sound() && !section.describing() && (!inside || !whole_pixels || window.size.area() == 0)) {
    section.refuse("crop", fmt::format("must be [x, y, width, height] in whole pixels, within the array of {}×{}",
                                       window.array.width, window.array.height));
  }
  section.flag({"hflip", "Left and right are swapped."}, window.hflip);
  section.flag({"vflip", "Top and bottom are swapped."}, window.vflip);
}

SettingValue window_table(const SensorWindow& window) {
  const auto numbers = [](auto... values) { return SettingValue::of(std::vector{static_cast<double>(values)...}); };
  SettingValue table;
  table.set("array", numbers(window.array.width, window.array.height));
  table.set("crop", numbers(window.left, window.top, window.size.width, window.size.height));
  table.set("hflip", {.kind = SettingValue::Kind::flag, .flag = window.hflip});
  table.set("vflip", {.kind = SettingValue::Kind::flag, .flag = window.vflip});
  return table;
}

GainMesh mesh_in_window(const GainMesh& whole, const SensorWindow& window) {
  const auto share = [](float along, int start, int length, bool flipped, int array) {
    return (static_cast<float>(start) + (flipped ? 1 - along : along) * static_cast<float>(length)) /
           static_cast<float>(array);
  };
  GainMesh mesh{whole.nodes, {}};
  for (int y = 0; y < mesh.nodes.height; ++y) {
    const float v =
        share(node_position(y, mesh.nodes.height), window.top, window.size.height, window.vflip, window.array.height);
    for (int x = 0; x < mesh.nodes.width; ++x) {
      const float u =
          share(node_position(x, mesh.nodes.width), window.left, window.size.width, window.hflip, window.array.width);
      mesh.gains.push_back(whole.at(u, v));
    }
  }
  return mesh;
}

Lens lens_in_window(Lens lens, const SensorWindow& calibrated, const SensorWindow& window, Size frame) {
  const auto from = axis_maps(calibrated, lens.size);
  const auto to = axis_maps(window, frame);
  lens.cx = to[0].to_frame(from[0].to_array(lens.cx));
  lens.cy = to[1].to_frame(from[1].to_array(lens.cy));
  for (std::size_t entry = 0; entry < lens.scale.size(); ++entry) {
    lens.scale[entry] *= from[entry / 2].scale / to[entry / 2].scale;
  }
  lens.size = frame;
  return lens;
}

}  // namespace chorus
