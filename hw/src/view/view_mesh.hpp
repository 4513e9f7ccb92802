#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <vector>

#include "chorus/core/optics.hpp"

// What both renderers draw. A view is a stack of layers: the background, each camera that has a picture in the rig's
// order, a mark for each lost camera, and the haze.
namespace chorus {

/// A view is cut into square cells of this many pixels a side. Its geometry is exact at their corners.
inline constexpr int cell_side = 8;

[[nodiscard]] constexpr Size cells_of(Size view) {
  return {(view.width + cell_side - 1) / cell_side, (view.height + cell_side - 1) / cell_side};
}

/// Pixels, from the first up to but without the last.
struct PixelBox {
  int left = 0;
  int top = 0;
  int right = 0;
  int bottom = 0;

  [[nodiscard]] bool empty() const { return right <= left || bottom <= top; }
  [[nodiscard]] Size size() const { return {right - left, bottom - top}; }
  [[nodiscard]] bool holds(int x, int y) const { return x >= left && x < right && y >= top && y < bottom; }
  [[nodiscard]] PixelBox within(const PixelBox& other) const {
    return {std::max(left, other.left), std::max(top, other.top), std::min(right, other.right),
            std::min(bottom, other.bottom)};
  }
  [[nodiscard]] PixelBox joined(const PixelBox& other) const {
    if (empty() || other.empty()) {
      return empty() ? other : *this;
    }
    return {std::min(left, other.left), std::min(top, other.top), std::max(right, other.right),
            std::max(bottom, other.bottom)};
  }
};

/// The margin of a point that lies far outside a camera's sight.
inline constexpr float unseen_margin = -90;

/// Where a camera has a point. All values go on smoothly beyond what it sees, so they can be interpolated.
struct Sighting {
  FramePoint point;
  float margin = unseen_margin;      ///< Degrees from the edge of what the camera sees; negative outside.
  float fov_margin = unseen_margin;  ///< The same within its `fov_deg` alone.
};

/// A grid of points, and where each camera has them.
struct ViewMesh {
  Size nodes;
  std::vector<std::vector<Sighting>> cameras;  ///< By camera, and then by node.
  /// By node, or empty. From 0 to 1 the picture fades into the background, as at a bowl's rim.
  std::vector<float> haze;
  std::vector<PixelBox> tiles;  ///< By camera, or empty. Each camera then fills its own box, and blends with none.
};

/// The degrees over which a camera fades out at the edge of its sight.
inline constexpr float edge_fade_deg = 1.5F;

/// Two cameras mix while their margins differ by less than this. The gains have already matched their colours, so the
/// band need only hide a step in detail. A wider one would show near objects twice.
[[nodiscard]] constexpr float feather_deg(bool feathered) { return feathered ? 5 : 1e-3F; }

/// How far a camera covers the layers below it. `rival` is the largest margin among the cameras there.
[[nodiscard]] inline float coverage(float margin, float rival, float feather) {
  const float own = std::max(margin, 0.F);
  const float other = std::max(rival, 0.F);
  // Where both are close to their edges the band narrows, so that each has ended before its picture does.
  const float lead = (own - other) / std::max(std::min(feather, own + other), 1e-6F);
  const float along = std::min(std::max(0.5F + 0.5F * lead, 0.F), 1.F);
  return along * along * (3 - 2 * along) * std::min(own / edge_fade_deg, 1.F);
}

/// The margin of a lost camera's mark. `others` has the largest margins among the cameras that have pictures. They fill
/// in only within their fields of view: beyond, they tend to show bodywork, and it would pass for clear ground.
[[nodiscard]] inline float mark_margin(const Sighting& lost, const Sighting& others) {
  return std::min({lost.margin, lost.margin - others.margin, 2 * edge_fade_deg - others.fov_margin});
}

/// The larger of each margin.
[[nodiscard]] inline Sighting better_of(const Sighting& a, const Sighting& b) {
  return {.margin = std::max(a.margin, b.margin), .fov_margin = std::max(a.fov_margin, b.fov_margin)};
}

/// The most pixels of a picture between two of the samples for one pixel of a view. Further apart, they would skip
/// detail, which then shimmers. Closer, they would only cost more.
inline constexpr float widest_tap_spacing = 1.45F;

using SrgbCodes = std::array<std::uint8_t, 3>;

/// Where no camera looks.
inline constexpr SrgbCodes background_colour{0, 0, 0};
/// A lost camera's area has diagonal stripes of these colours, each so many pixels wide.
inline constexpr std::array<SrgbCodes, 2> lost_colours{{{36, 36, 36}, {168, 112, 8}}};
inline constexpr int lost_stripe_width = 16;

}  // namespace chorus
