#pragma once

#include <span>
#include <vector>

#include "hw/src/view/view_mesh.hpp"
#include "hw/src/view/virtual_camera.hpp"

namespace chorus {

/// sRGB codes that are already multiplied by their alpha.
struct Rgba {
  std::uint8_t r = 0;
  std::uint8_t g = 0;
  std::uint8_t b = 0;
  std::uint8_t a = 0;
};

/// From linear light.
[[nodiscard]] Rgba opaque(Rgb light);

/// The ground under a vehicle, which no camera sees.
inline constexpr Rgb vehicle_shadow = Rgb::all(0.006F);

/// What is drawn over a view. It keeps only the cells that it touches.
class Overlay {
 public:
  Overlay() = default;
  /// Transparent, and large enough for those of some pixels that lie in the view.
  Overlay(const PixelBox& pixels, Size view);
  /// The same for some points.
  [[nodiscard]] static Overlay around(std::span<const ScreenPoint> points, Size view);

  /// Of whole cells. It may reach beyond the view's right and bottom edges.
  [[nodiscard]] const PixelBox& box() const { return box_; }
  /// In pixels of the view, within the box.
  [[nodiscard]] Rgba& at(int x, int y) { return pixels_[box_.size().index(x - box_.left, y - box_.top)]; }
  [[nodiscard]] const Rgba& at(int x, int y) const { return pixels_[box_.size().index(x - box_.left, y - box_.top)]; }

 private:
  PixelBox box_;
  std::vector<Rgba> pixels_;
};

struct FilledPolygon {
  std::vector<ScreenPoint> corners;  ///< Convex.
  Rgba colour;
};

/// Paints each over those before it, with smooth edges.
[[nodiscard]] Overlay paint_polygons(std::span<const FilledPolygon> polygons, Size view);

}  // namespace chorus
