#include <numeric>
#include <set>

#include <fmt/core.h>

#include "chorus/core/error.hpp"
#include "core/internal/base/files.hpp"
#include "core/internal/base/text.hpp"
#include "group/src/rig/rig_settings.hpp"

namespace chorus {
namespace {

std::vector<std::size_t> read_cameras(Section& section, const Key& key, const RigSpec& rig) {
  std::vector<std::string> names;
  section.texts(key, names);
  std::vector<std::size_t> cameras;
  cameras.reserve(names.size());
  for (const std::string& name : names) {
    cameras.push_back(camera_named(section, key.name, name, rig).value_or(0));
  }
  if (section.sound() && section.has(key.name) &&
      (cameras.size() < 2 || std::set(cameras.begin(), cameras.end()).size() < cameras.size())) {
    section.refuse(key.name, "must name two or more cameras, each once");
  }
  return cameras;
}

void read_map(Section& section, RigSpec& rig, GivenOverlaps& given) {
  given.order = read_cameras(
      section,
      {"order", "The cameras from left to right. By default the order of the rig, which is that of the map's tiles."},
      rig);
  std::filesystem::path path;
  if (section.path({"path", "The map, 1896 bytes.", true}, path)) {
    load_or_refuse(section, "path", [&] { rig.overlap_map = parse_overlap_map(read_file(path, 1 << 20)); });
  }
  if (given.order.empty()) {
    given.order.resize(rig.names.size());
    std::iota(given.order.begin(), given.order.end(), 0);
  }
  if (rig.names.size() < 2 || rig.names.size() > OverlapMap::most_cameras) {
    section.refuse("", fmt::format("serves from 2 to {} cameras", OverlapMap::most_cameras));
  }
}

Overlap lay_out(const GivenOverlaps::Rectangles& given, const RigSpec& rig) {
  constexpr float patches_across_a_frame = 24;
  std::array<FrameRectangle, 2> rectangles;
  for (std::size_t side = 0; side < 2; ++side) {
    const Size frame = rig.fields_of_view[given.cameras[side]].frame;
    const std::vector<double>& r = given.pixels[side];
    if (r[2] < 1 || r[3] < 1 || r[0] + r[2] > frame.width || r[1] + r[3] > frame.height) {
      throw InputError(
          fmt::format("has an overlap whose rectangle [{}, {}, {}, {}] is empty or leaves the {}×{} frame of camera {}",
                      r[0], r[1], r[2], r[3], frame.width, frame.height, in_quotes(rig.names[given.cameras[side]])));
    }
    const auto point = [&](double x, double y) {
      return FramePoint{static_cast<float>(x / frame.width), static_cast<float>(y / frame.height)};
    };
    rectangles[side] = {point(r[0], r[1]), point(r[0] + r[2], r[1] + r[3])};
  }
  const auto cells = [&](float share) { return static_cast<int>(std::ceil(share * patches_across_a_frame)); };
  const Size grid{cells(rectangles[0].to.u - rectangles[0].from.u), cells(rectangles[0].to.v - rectangles[0].from.v)};
  return {given.cameras,
          cut_into_patches(given.cameras, rig.fields_of_view, grid,
                           [&](std::size_t side, float u, float v) { return rectangles[side].at(u, v); })};
}

}  // namespace

void read_given_overlaps(Section& group, RigSpec& rig, GivenOverlaps& given) {
  constexpr std::size_t most_overlaps = 1024;
  group.tables(
      {"overlap", "Two rectangles that show the same, for cameras without calibration."}, most_overlaps,
      [&](Section& section) {
        GivenOverlaps::Rectangles rectangles;
        const std::vector<std::size_t> cameras = read_cameras(section, {"cameras", "The two cameras.", true}, rig);
        section.rows({"rectangles", "For each, [x, y, width, height] in pixels of its frame.", true}, rectangles.pixels,
                     {2, 2}, {4, 4}, {0, 16384});
        if (cameras.size() > 2) {
          section.refuse("cameras", "must name two cameras");
        } else if (section.sound()) {
          rectangles.cameras = {cameras[0], cameras[1]};
          given.rectangles.push_back(std::move(rectangles));
        }
      });
  group.table({"overlap_map", "Rockchip's overlap map, for cameras without calibration."},
              [&](Section& section) { read_map(section, rig, given); });
}

void settle_overlaps(const GivenOverlaps& given, RigSpec& rig) {
  Overlaps overlaps;
  if (rig.overlap_map) {
    try {
      overlaps = overlaps_from_map(*rig.overlap_map, given.order, rig.fields_of_view);
    } catch (const InputError& error) {
      throw InputError(fmt::format("has an overlap_map that cannot be used: {}", error.what()));
    }
  }
  for (const GivenOverlaps::Rectangles& rectangles : given.rectangles) {
    overlaps.push_back(lay_out(rectangles, rig));
  }
  if (overlaps.empty() && rig.surface) {
    overlaps = rig.overlaps ? *rig.overlaps : find_overlaps(*rig.surface, rig.fields_of_view);
  }
  std::erase_if(overlaps, [](const Overlap& overlap) { return overlap.patches.empty(); });
  rig.overlaps = std::make_shared<const Overlaps>(std::move(overlaps));
}

}  // namespace chorus
