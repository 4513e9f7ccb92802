#include "group/internal/overlap_map.hpp"

#include <numeric>

#include <fmt/core.h>

#include "chorus/core/error.hpp"
#include "core/internal/base/grid.hpp"

namespace chorus {
namespace {

constexpr int tile_side = OverlapMap::zones.width;
// The weight of a zone that overlaps entirely.
constexpr int full_weight = 255;

// The file holds 64 bytes of version text, a little-endian 32-bit count of turns for each camera, and then the weights.
constexpr std::size_t turns_offset = 64;
constexpr std::size_t turns_bytes = 4;
constexpr std::size_t weights_offset = turns_offset + turns_bytes * OverlapMap::most_cameras;

// The tiles lie side by side: each row of the file holds that row of every camera.
std::size_t weight_offset(std::size_t camera, std::size_t zone) {
  return weights_offset + (zone / tile_side * OverlapMap::most_cameras + camera) * tile_side + zone % tile_side;
}

// From a place in the upright picture to the same place before it was turned.
FramePoint turned_back(FramePoint point, int turns) {
  for (; turns > 0; --turns) {
    point = {point.v, 1 - point.u};
  }
  return point;
}

float weight_at(const OverlapMap::Tile& tile, int turns, int column, int row) {
  const FramePoint at = turned_back({cell_position(column, tile_side), cell_position(row, tile_side)}, turns);
  const std::size_t zone =
      OverlapMap::zones.index(static_cast<int>(at.u * tile_side), static_cast<int>(at.v * tile_side));
  return static_cast<float>(tile.weights[zone]) / full_weight;
}

// The format leaves open whether tiles are stored before or after their turn. In an upright tile the overlaps lie left
// and right, so the tiles of cameras that are turned on their side show which it is.
bool stored_upright(const OverlapMap& map) {
  constexpr int middle = tile_side / 2;
  float towards_sides = 0;
  for (const OverlapMap::Tile& tile : map.tiles) {
    for (int i = 0; tile.turns % 2 == 1 && i < tile_side * tile_side; ++i) {
      const int column = i % tile_side;
      const int row = i / tile_side;
      towards_sides +=
          weight_at(tile, 0, column, row) * static_cast<float>(std::abs(column - middle) - std::abs(row - middle));
    }
  }
  return towards_sides > 0;
}

// Whether a column, in the run of overlapping zones from `first` to before `end`, belongs to the tile's right side.
// A run belongs wholly to the side that it is nearer to. One that reaches into both outer quarters is cut in the
// middle.
bool belongs_to_right(int column, int first, int end) {
  constexpr int quarter = tile_side / 4;
  const bool spans_both_sides = first < quarter && end > tile_side - quarter;
  return (spans_both_sides ? 2 * column : first + end) > tile_side;
}

/// The overlap on the left or the right of an upright tile.
class TileSide {
 public:
  TileSide(const OverlapMap::Tile& tile, bool upright, bool right) : turns_(tile.turns), right_(right) {
    for (int row = 0; row < tile_side; ++row) {
      const auto weight = [&](int column) { return weight_at(tile, upright ? 0 : turns_, column, row); };
      for (int first = 0, end = 1; first < tile_side; first = end++) {
        while (end < tile_side && weight(first) > 0 && weight(end) > 0) {
          ++end;
        }
        for (int column = first; column < end; ++column) {
          weights_[row][column] = belongs_to_right(column, first, end) == right ? weight(column) : 0;
        }
      }
    }
  }

  [[nodiscard]] float width(int row) const { return std::accumulate(weights_[row].begin(), weights_[row].end(), 0.F); }

  /// The place in the frame that has the share `u` of its row's overlap to its left.
  [[nodiscard]] FramePoint at(float u, float v) const {
    const int row = static_cast<int>(v * tile_side);
    float rest = u * width(row);
    int step = 0;
    for (; step + 1 < tile_side && rest >= weights_[row][step]; ++step) {
      rest -= weights_[row][step];
    }
    // A zone that overlaps in part does so on the side of its fuller neighbour.
    // Beyond the tile, the overlap is taken to go on at this side's own edge.
    const float beyond_right = right_ ? 1 : 0;
    const float before = step > 0 ? weights_[row][step - 1] : 1 - beyond_right;
    const float after = step + 1 < tile_side ? weights_[row][step + 1] : beyond_right;
    const float column = static_cast<float>(step) + rest + (after > before ? 1 - weights_[row][step] : 0);
    return turned_back({column / tile_side, v}, turns_);
  }

 private:
  int turns_;
  bool right_;
  std::array<std::array<float, tile_side>, tile_side> weights_{};
};

std::vector<Patch> patches_between(const std::array<TileSide, 2>& sides, std::array<std::size_t, 2> cameras,
                                   std::span<const FieldOfView> fields_of_view) {
  // In zones. A narrower overlap is too thin to measure.
  constexpr float narrowest = 0.1F;
  std::vector<Patch> patches;
  for (int row = 0; row < tile_side; ++row) {
    const float width = std::min(sides[0].width(row), sides[1].width(row));
    if (width > narrowest) {
      const auto layout = [&](std::size_t which, float u, float v) {
        return sides[which].at(u, (static_cast<float>(row) + v) / tile_side);
      };
      const std::vector<Patch> more =
          cut_into_patches(cameras, fields_of_view, {static_cast<int>(std::ceil(width)), 1}, layout);
      patches.insert(patches.end(), more.begin(), more.end());
    }
  }
  return patches;
}

int turns_to_upright(const Pose& pose) {
  // The vehicle's up axis, in the camera's axes.
  const auto& up = pose.rotation[2];
  return static_cast<int>(std::lround(std::atan2(-up[0], -up[1]) / radians(90)) + 4) % 4;
}

}  // namespace

OverlapMap parse_overlap_map(std::string_view bytes) {
  if (bytes.size() != OverlapMap::file_bytes) {
    throw InputError(
        fmt::format("it has {} bytes, and a Rockchip overlap map has {}", bytes.size(), OverlapMap::file_bytes));
  }
  OverlapMap map;
  for (std::size_t camera = 0; camera < map.tiles.size(); ++camera) {
    OverlapMap::Tile& tile = map.tiles[camera];
    for (std::size_t zone = 0; zone < tile.weights.size(); ++zone) {
      tile.weights[zone] = static_cast<std::uint8_t>(bytes[weight_offset(camera, zone)]);
    }
    const std::string_view turns = bytes.substr(turns_offset + turns_bytes * camera, turns_bytes);
    // A camera without weights is unused, and its turns may be junk.
    if (tile == OverlapMap::Tile{}) {
      continue;
    }
    tile.turns = static_cast<std::uint8_t>(turns[0]);
    if (tile.turns > 3 || turns.find_first_not_of('\0', 1) != std::string_view::npos) {
      throw InputError(fmt::format("the quarter turns of its camera {} must be between 0 and 3", camera + 1));
    }
  }
  return map;
}

std::string serialise(const OverlapMap& map) {
  std::string bytes = "Version: v1.8.0";
  bytes.resize(OverlapMap::file_bytes);
  for (std::size_t camera = 0; camera < map.tiles.size(); ++camera) {
    const OverlapMap::Tile& tile = map.tiles[camera];
    bytes[turns_offset + turns_bytes * camera] = static_cast<char>(tile.turns);
    for (std::size_t zone = 0; zone < tile.weights.size(); ++zone) {
      bytes[weight_offset(camera, zone)] = static_cast<char>(tile.weights[zone]);
    }
  }
  return bytes;
}

OverlapMap draw_overlap_map(const Surface& surface, std::span<const FieldOfView> fields_of_view) {
  // Each zone is sampled at this many points each way.
  constexpr int steps = 8;
  OverlapMap map;
  for (std::size_t camera = 0; camera < fields_of_view.size(); ++camera) {
    const FieldOfView& field_of_view = fields_of_view[camera];
    if (!field_of_view.optics) {
      continue;
    }
    const auto points = shown_points(surface, field_of_view, {tile_side * steps, tile_side * steps});
    std::array<int, OverlapMap::zones.area()> counts{};
    for (int i = 0; i < std::ssize(points); ++i) {
      const auto sees = [&point = points[i]](const FieldOfView& any) { return point && any.find(*point); };
      counts[OverlapMap::zones.index(i / steps % tile_side, i / steps / tile_side / steps)] +=
          std::ranges::count_if(fields_of_view, sees) > 1 ? 1 : 0;
    }
    map.tiles[camera].turns = turns_to_upright(field_of_view.optics->pose.with_position());
    std::ranges::transform(counts, map.tiles[camera].weights.begin(),
                           [](int count) { return count * full_weight / (steps * steps); });
  }
  return map;
}

OverlapMap draw_overlap_map(const Overlaps& overlaps) {
  // Each zone is cut into this many cells each way. A cell that holds a point of a patch counts as covered.
  constexpr int steps = 4;
  constexpr int cell_weight = (full_weight + 1) / (steps * steps);
  constexpr Size fine{steps * tile_side, steps * tile_side};
  std::array<std::array<bool, fine.area()>, OverlapMap::most_cameras> covered{};
  for (const Overlap& overlap : overlaps) {
    for (const Patch& patch : overlap.patches) {
      for (std::size_t which = 0; which < 2; ++which) {
        for (const FramePoint point : patch[which]) {
          covered[overlap.cameras[which]]
                 [fine.index(static_cast<int>(point.u * fine.width), static_cast<int>(point.v * fine.height))] = true;
        }
      }
    }
  }
  OverlapMap map;
  for (std::size_t camera = 0; camera < covered.size(); ++camera) {
    for (int i = 0; i < fine.width * fine.height; ++i) {
      std::uint8_t& weight =
          map.tiles[camera].weights[OverlapMap::zones.index(i % fine.width / steps, i / fine.width / steps)];
      weight = static_cast<std::uint8_t>(std::min(full_weight, weight + (covered[camera][i] ? cell_weight : 0)));
    }
  }
  return map;
}

Overlaps overlaps_from_map(const OverlapMap& map, std::span<const std::size_t> order,
                           std::span<const FieldOfView> fields_of_view) {
  const bool upright = stored_upright(map);
  Overlaps overlaps;
  for (std::size_t i = 0; i < order.size(); ++i) {
    const std::array cameras{order[i], order[(i + 1) % order.size()]};
    const std::array sides{TileSide(map.tiles[cameras[0]], upright, true),
                           TileSide(map.tiles[cameras[1]], upright, false)};
    if (std::vector<Patch> patches = patches_between(sides, cameras, fields_of_view); !patches.empty()) {
      overlaps.push_back({cameras, std::move(patches)});
    } else if (i + 1 < order.size()) {
      throw InputError(
          fmt::format("it shows no overlap from the right of its camera {} to the left of its camera {}; check `order`",
                      cameras[0] + 1, cameras[1] + 1));
    }
  }
  return overlaps;
}

}  // namespace chorus
