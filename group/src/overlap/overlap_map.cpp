#include "group/internal/overlap_map.hpp"

#include <numeric>

#include <fmt/core.h>

#include "chorus/core/error.hpp"
#include "core/internal/base/grid.hpp"

namespace chorus {
namespace {

constexpr int tile_side = OverlapMap::zones.width;
constexpr std::size_t turns_offset = 64;

std::size_t weight_offset(std::size_t camera, std::size_t zone) {
  return 96 + (zone / tile_side * OverlapMap::most_cameras + camera) * tile_side + zone % tile_side;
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
  return static_cast<float>(tile.weights[OverlapMap::zones.index(static_cast<int>(at.u * tile_side),
                                                                 static_cast<int>(at.v * tile_side))]) /
         255;
}

// The format leaves open whether tiles are stored before or after their turn. Upright, overlaps lie left and right.
bool stored_upright(const OverlapMap& map) {
  float sideways = 0;
  for (const OverlapMap::Tile& tile : map.tiles) {
    for (int i = 0; tile.turns % 2 == 1 && i < tile_side * tile_side; ++i) {
      sideways += weight_at(tile, 0, i % tile_side, i / tile_side) *
                  static_cast<float>(std::abs(i % tile_side - tile_side / 2) - std::abs(i / tile_side - tile_side / 2));
    }
  }
  return sideways > 0;
}

/// The left or right half of an upright tile.
class Flank {
 public:
  Flank(const OverlapMap::Tile& tile, bool upright, bool right) : turns_(tile.turns), right_(right) {
    for (int row = 0; row < tile_side; ++row) {
      const auto weight = [&](int column) { return weight_at(tile, upright ? 0 : turns_, column, row); };
      // A run of zones belongs to the side that it is nearer to, unless it joins the two.
      for (int first = 0, end = 1; first < tile_side; first = end++) {
        while (end < tile_side && weight(first) > 0 && weight(end) > 0) {
          ++end;
        }
        const bool joins = first < tile_side / 4 && end > tile_side - tile_side / 4;
        for (int column = first; column < end; ++column) {
          weights_[row][column] = ((joins ? 2 * column : first + end) > tile_side) == right ? weight(column) : 0;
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
    const float before = step > 0 ? weights_[row][step - 1] : right_ ? 0 : 1;
    const float after = step + 1 < tile_side ? weights_[row][step + 1] : right_ ? 1 : 0;
    const float column = static_cast<float>(step) + rest + (after > before ? 1 - weights_[row][step] : 0);
    return turned_back({column / tile_side, v}, turns_);
  }

 private:
  int turns_;
  bool right_;
  std::array<std::array<float, tile_side>, tile_side> weights_{};
};

std::vector<Patch> patches_between(const std::array<Flank, 2>& flanks, std::array<std::size_t, 2> cameras,
                                   std::span<const FieldOfView> fields_of_view) {
  constexpr float narrowest = 0.1F;
  std::vector<Patch> patches;
  for (int row = 0; row < tile_side; ++row) {
    const float width = std::min(flanks[0].width(row), flanks[1].width(row));
    if (width > narrowest) {
      const auto layout = [&](std::size_t which, float u, float v) {
        return flanks[which].at(u, (static_cast<float>(row) + v) / tile_side);
      };
      const std::vector<Patch> more =
          cut_into_patches(cameras, fields_of_view, {static_cast<int>(std::ceil(width)), 1}, layout);
      patches.insert(patches.end(), more.begin(), more.end());
    }
  }
  return patches;
}

int turns_to_upright(const Pose& pose) {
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
    const std::string_view turns = bytes.substr(turns_offset + 4 * camera, 4);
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
    bytes[turns_offset + 4 * camera] = static_cast<char>(tile.turns);
    for (std::size_t zone = 0; zone < tile.weights.size(); ++zone) {
      bytes[weight_offset(camera, zone)] = static_cast<char>(tile.weights[zone]);
    }
  }
  return bytes;
}

OverlapMap draw_overlap_map(const Surface& surface, std::span<const FieldOfView> fields_of_view) {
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
                           [](int count) { return count * 255 / (steps * steps); });
  }
  return map;
}

OverlapMap draw_overlap_map(const Overlaps& overlaps) {
  constexpr Size fine{4 * tile_side, 4 * tile_side};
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
      std::uint8_t& weight = map.tiles[camera].weights[OverlapMap::zones.index(i % fine.width / 4, i / fine.width / 4)];
      weight = static_cast<std::uint8_t>(std::min(255, weight + (covered[camera][i] ? 16 : 0)));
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
    const std::array flanks{Flank(map.tiles[cameras[0]], upright, true), Flank(map.tiles[cameras[1]], upright, false)};
    if (std::vector<Patch> patches = patches_between(flanks, cameras, fields_of_view); !patches.empty()) {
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
