#pragma once

#include <string>
#include <string_view>

#include "core/internal/geometry/overlaps.hpp"

#pragma GCC visibility push(default)
namespace chorus {

/// Rockchip's overlap map: for each camera, how much of each zone some other camera sees too. It does not say which.
struct OverlapMap {
  static constexpr std::size_t most_cameras = 8;
  static constexpr Size zones{15, 15};
  static constexpr std::size_t file_bytes = 1896;

  struct Tile {
    int turns = 0;  ///< Clockwise quarter turns that set the camera's frame upright.
    std::array<std::uint8_t, zones.area()> weights{};

    friend bool operator==(const Tile&, const Tile&) = default;
  };

  std::array<Tile, most_cameras> tiles;
};

/// Throws `InputError`.
[[nodiscard]] OverlapMap parse_overlap_map(std::string_view bytes);
[[nodiscard]] std::string serialise(const OverlapMap& map);

/// The map of calibrated cameras, of which there may be up to eight.
[[nodiscard]] OverlapMap draw_overlap_map(const Surface& surface, std::span<const FieldOfView> fields_of_view);

/// The map of overlaps that were given as rectangles.
[[nodiscard]] OverlapMap draw_overlap_map(const Overlaps& overlaps);

/// Pairs the right side of each camera in `order` with the left side of the next, and the last with the first if
/// the map shows overlap there. Throws `InputError` if it shows none between two neighbours.
[[nodiscard]] Overlaps overlaps_from_map(const OverlapMap& map, std::span<const std::size_t> order,
                                         std::span<const FieldOfView> fields_of_view);

}  // namespace chorus
#pragma GCC visibility pop
