#pragma once

#include <span>

#include "core/internal/geometry/field_of_view.hpp"
#include "core/internal/geometry/surface.hpp"

#pragma GCC visibility push(default)
namespace chorus {

/// Where a small piece of the scene lies in a frame: points spread evenly over it.
using Footprint = std::vector<FramePoint>;

/// One piece of the scene in the frames of two cameras.
using Patch = std::array<Footprint, 2>;

/// All that two cameras both see.
struct Overlap {
  std::array<std::size_t, 2> cameras;
  std::vector<Patch> patches;
};

using Overlaps = std::vector<Overlap>;

/// Points along each side of a patch.
inline constexpr int patch_side = 8;

/// Cuts the surface into patches, and keeps those that two cameras see whole.
[[nodiscard]] Overlaps find_overlaps(const Surface& surface, std::span<const FieldOfView> fields_of_view);

/// For a grid over a camera's frame, row by row: the point of the surface that it shows there, if any.
[[nodiscard]] std::vector<std::optional<ScenePoint>> shown_points(const Surface& surface,
                                                                  const FieldOfView& field_of_view, Size grid);

/// A part of a frame, in shares of its width and height.
struct FrameRectangle {
  FramePoint from;
  FramePoint to;

  [[nodiscard]] FramePoint at(float u, float v) const {
    return {std::lerp(from.u, to.u, u), std::lerp(from.v, to.v, v)};
  }
};

/// Takes a place in the overlap, from 0 to 1 both ways, to the frame of its first or second camera.
using OverlapLayout = std::function<FramePoint(std::size_t side, float u, float v)>;

/// Cuts an overlap that is given, not found, into a grid of patches, less those that are masked.
[[nodiscard]] std::vector<Patch> cut_into_patches(std::array<std::size_t, 2> cameras,
                                                  std::span<const FieldOfView> fields_of_view, Size grid,
                                                  const OverlapLayout& layout);

/// For each camera, the lowest one that overlaps join it to.
[[nodiscard]] std::vector<std::size_t> pieces_of(const Overlaps& overlaps, std::size_t cameras);

}  // namespace chorus
#pragma GCC visibility pop
