#include "hw/src/formats/dng_opcodes.hpp"

#include <cmath>

#include <fmt/core.h>

#include "hw/src/formats/big_endian.hpp"

namespace chorus {
namespace {

constexpr std::uint32_t gain_map_opcode = 9;

std::string dng_opcode_name(std::uint32_t id) {
  constexpr std::array names{"WarpRectilinear",  "WarpFisheye",     "FixVignetteRadial", "FixBadPixelsConstant",
                             "FixBadPixelsList", "TrimBounds",      "MapTable",          "MapPolynomial",
                             "GainMap",          "DeltaPerRow",     "DeltaPerColumn",    "ScalePerRow",
                             "ScalePerColumn",   "WarpRectilinear2"};
  return id >= 1 && id <= names.size() ? names.at(id - 1) : "an unknown opcode";
}

/// Each field has its vertical value first. `which` is 0 for that, and 1 for the horizontal one.
DngGainMap::Axis gain_map_axis(std::string_view fields, std::size_t which) {
  const auto whole = [&](std::size_t at) { return big_endian_at<std::uint32_t>(fields, at + 4 * which); };
  const auto real = [&](std::size_t at) { return big_endian_at<double>(fields, at + 8 * which); };
  DngGainMap::Axis axis{whole(0), whole(8), whole(24), whole(32), real(40), real(56)};
  // A single point has no spacing.
  axis.spacing = axis.points == 1 ? 1 : axis.spacing;
  if (axis.pitch == 0 || axis.points == 0 || !(axis.spacing > 1e-9 && axis.spacing < 1e9) ||
      !(std::abs(axis.origin) < 1e9)) {
    throw InputError("has a gain map whose grid makes no sense");
  }
  return axis;
}

DngGainMap parse_gain_map(std::string_view fields) {
  constexpr std::size_t gains_at = 76;
  DngGainMap map{gain_map_axis(fields, 0), gain_map_axis(fields, 1)};
  // An empty area stands for the whole picture.
  if (map.vertical.begin >= map.vertical.end || map.horizontal.begin >= map.horizontal.end) {
    map.vertical.begin = map.horizontal.begin = 0;
    map.vertical.end = map.horizontal.end = INT32_MAX;
  }
  const std::size_t planes = big_endian_at<std::uint32_t>(fields, 72);
  const std::size_t points = map.vertical.points * map.horizontal.points;
  if (planes == 0 || (fields.size() - gains_at) / sizeof(float) / planes < points) {
    throw InputError("has a gain map that is cut short");
  }
  // A mosaic has one plane, which takes the first gain of each point.
  for (std::size_t point = 0; point < points; ++point) {
    const auto gain = big_endian_at<float>(fields, gains_at + point * planes * sizeof(float));
    if (!(gain >= 0 && gain <= 1000)) {
      throw InputError(fmt::format("has a gain map with a gain of {}", gain));
    }
    map.gains.push_back(gain);
  }
  return map;
}

/// A row or column of a frame, between two points of a map.
struct GainMapStop {
  int pixel;
  std::size_t before;
  std::size_t after;
  float share;
};

std::vector<GainMapStop> gain_map_stops(const DngGainMap::Axis& axis, int frame_start, int pixels, int active_side) {
  std::vector<GainMapStop> stops;
  for (int pixel = 0; pixel < pixels; ++pixel) {
    const std::int64_t at = std::int64_t{frame_start} + pixel;
    if (at >= axis.begin && at < axis.end && (at - axis.begin) % axis.pitch == 0) {
      // Beyond the grid, its edge holds.
      const double point = std::clamp(((static_cast<double>(at) + 0.5) / active_side - axis.origin) / axis.spacing, 0.0,
                                      static_cast<double>(axis.points - 1));
      const auto before = static_cast<std::size_t>(point);
      stops.push_back(
          {pixel, before, std::min(before + 1, axis.points - 1), static_cast<float>(point - std::floor(point))});
    }
  }
  return stops;
}

template <typename Code>
void apply_gain_map_to(const DngGainMap& map, const DngFrameGeometry& geometry, Image& frame) {
  const auto between = [](float a, float b, float share) { return a + (b - a) * share; };
  const float white = geometry.white;
  const auto columns = gain_map_stops(map.horizontal, geometry.left, frame.size().width, geometry.active_area.width);
  for (const GainMapStop& row :
       gain_map_stops(map.vertical, geometry.top, frame.size().height, geometry.active_area.height)) {
    const float* above = &map.gains[row.before * map.horizontal.points];
    const float* below = &map.gains[row.after * map.horizontal.points];
    auto* codes = reinterpret_cast<Code*>(frame.row(row.pixel));
    for (const GainMapStop& column : columns) {
      const float gain = between(between(above[column.before], above[column.after], column.share),
                                 between(below[column.before], below[column.after], column.share), row.share);
      const float black = geometry.black[row.pixel % 2 * 2 + column.pixel % 2];
      if (const float code = codes[column.pixel]; code < white) {
        codes[column.pixel] = static_cast<Code>(std::lrint(std::clamp(black + (code - black) * gain, 0.F, white)));
      }
    }
  }
}

}  // namespace

DngOpcodes parse_dng_opcodes(std::string_view list) {
  // Each has an id, a version, flags and the length of its fields.
  constexpr std::size_t head_bytes = 16;
  // Each takes a pass over the frame.
  constexpr std::size_t most_gain_maps = 16;
  DngOpcodes opcodes;
  std::size_t at = 4;
  for (std::uint32_t left = list.empty() ? 0 : big_endian_at<std::uint32_t>(list, 0); left > 0; --left) {
    const auto id = big_endian_at<std::uint32_t>(list, at);
    const std::size_t length = big_endian_at<std::uint32_t>(list, at + 12);
    const std::string_view fields = list.substr(at + head_bytes, length);
    if (fields.size() < length) {
      throw InputError("is cut short");
    }
    at += head_bytes + length;
    const std::string name = dng_opcode_name(id);
    // A map for a later plane leaves a mosaic alone.
    if (id == gain_map_opcode && big_endian_at<std::uint32_t>(fields, 16) == 0) {
      opcodes.gain_maps.push_back(parse_gain_map(fields));
    } else if (std::ranges::count(opcodes.others, name) == 0) {
      opcodes.others.push_back(name);
    }
    if (opcodes.gain_maps.size() > most_gain_maps) {
      throw InputError(fmt::format("has more than {} gain maps", most_gain_maps));
    }
  }
  return opcodes;
}

void apply_gain_map(const DngGainMap& map, const DngFrameGeometry& geometry, Image& frame) {
  (frame.format().bits > 8 ? apply_gain_map_to<std::uint16_t> : apply_gain_map_to<std::uint8_t>)(map, geometry, frame);
}

}  // namespace chorus
