#include "hw/src/overlay/overlay.hpp"

#include <bit>
#include <limits>

#include "core/internal/colour/colour.hpp"

namespace chorus {
namespace {

// Polygons are painted with two by two samples a pixel, and a band of rows at a time so that those stay in the cache.
constexpr int band_rows = 32;

/// The first sample at or after a place, within two limits.
int sample_from(float pixels, int first, int end) {
  return static_cast<int>(std::ceil(std::clamp(2 * pixels - 0.5F, static_cast<float>(first), static_cast<float>(end))));
}

class SampleBand {
 public:
  explicit SampleBand(int width) : samples_(static_cast<std::size_t>(4 * width) * band_rows) {}

  void begin(const PixelBox& pixels) {
    box_ = {2 * pixels.left, 2 * pixels.top, 2 * pixels.right, 2 * pixels.bottom};
    std::ranges::fill(samples_, 0);
  }

  void paint(const FilledPolygon& polygon) {
    const auto [highest, lowest] = std::ranges::minmax(polygon.corners, {}, &ScreenPoint::y);
    const int first = sample_from(highest.y, box_.top, box_.bottom);
    const int end = sample_from(lowest.y, box_.top, box_.bottom);
    if (first == end) {
      return;
    }
    constexpr float far = std::numeric_limits<float>::max() / 4;
    std::fill(spans_.begin() + first - box_.top, spans_.begin() + end - box_.top, std::pair{far, -far});
    ScreenPoint from = polygon.corners.back();
    for (const ScreenPoint to : polygon.corners) {
      from.y < to.y ? add_edge(from, to) : add_edge(to, from);
      from = to;
    }
    for (int row = first; row < end; ++row) {
      const auto [left, right] = spans_[row - box_.top];
      const int begin = sample_from(left, box_.left, box_.right);
      std::fill_n(&samples_[box_.size().index(0, row - box_.top)] + (begin - box_.left),
                  sample_from(right, box_.left, box_.right) - begin, std::bit_cast<std::uint32_t>(polygon.colour));
    }
  }

  void resolve(Overlay& overlay) const {
    const int width = box_.size().width / 2;
    for (int row = box_.top; row < box_.bottom; row += 2) {
      const std::uint32_t* upper = &samples_[box_.size().index(0, row - box_.top)];
      const std::uint32_t* lower = upper + box_.size().width;
      Rgba* out = &overlay.at(box_.left / 2, row / 2);
      for (int x = 0; x < width; ++x) {
        // Two channels at a time.
        const auto mean = [&](int shift) {
          constexpr std::uint32_t mask = 0xFF00FF;
          const auto of = [&](std::uint32_t sample) { return sample >> shift & mask; };
          const std::uint32_t sum = of(upper[2 * x]) + of(upper[2 * x + 1]) + of(lower[2 * x]) + of(lower[2 * x + 1]);
          return ((sum + 0x20002) >> 2 & mask) << shift;
        };
        out[x] = std::bit_cast<Rgba>(mean(0) | mean(8));
      }
    }
  }

 private:
  void add_edge(ScreenPoint top, ScreenPoint bottom) {
    const float slope = (bottom.x - top.x) / std::max(bottom.y - top.y, 1e-9F);
    const int end = sample_from(bottom.y, box_.top, box_.bottom);
    for (int row = sample_from(top.y, box_.top, box_.bottom); row < end; ++row) {
      const float x = top.x + slope * ((static_cast<float>(row) + 0.5F) / 2 - top.y);
      auto& [left, right] = spans_[row - box_.top];
      left = std::min(left, x);
      right = std::max(right, x);
    }
  }

  PixelBox box_;  ///< In samples.
  std::vector<std::uint32_t> samples_;
  std::array<std::pair<float, float>, std::size_t{2} * band_rows> spans_;  ///< Of the polygon in hand, by row.
};

}  // namespace

Rgba opaque(Rgb light) { return {srgb_code(light.r), srgb_code(light.g), srgb_code(light.b), 255}; }

Overlay::Overlay(const PixelBox& pixels, Size view) {
  if (const PixelBox seen = pixels.within({0, 0, view.width, view.height}); !seen.empty()) {
    const Size end = cells_of({seen.right, seen.bottom});
    box_ = {seen.left / cell_side * cell_side, seen.top / cell_side * cell_side, end.width * cell_side,
            end.height * cell_side};
    pixels_.resize(box_.size().area());
  }
}

Overlay Overlay::around(std::span<const ScreenPoint> points, Size view) {
  PixelBox box;
  for (const ScreenPoint point : points) {
    const auto pixel = [](float place, int side) {
      return static_cast<int>(std::floor(std::clamp(place, -2.F, static_cast<float>(side + 1))));
    };
    const int x = pixel(point.x, view.width);
    const int y = pixel(point.y, view.height);
    box = box.joined({x - 1, y - 1, x + 2, y + 2});
  }
  return {box, view};
}

Overlay paint_polygons(std::span<const FilledPolygon> polygons, Size view) {
  std::vector<ScreenPoint> corners;
  for (const FilledPolygon& polygon : polygons) {
    corners.insert(corners.end(), polygon.corners.begin(), polygon.corners.end());
  }
  Overlay overlay = Overlay::around(corners, view);
  const PixelBox box = overlay.box();
  SampleBand band(box.size().width);
  for (int top = box.top; top < box.bottom; top += band_rows) {
    band.begin(box.within({box.left, top, box.right, top + band_rows}));
    for (const FilledPolygon& polygon : polygons) {
      if (polygon.corners.size() >= 3) {
        band.paint(polygon);
      }
    }
    band.resolve(overlay);
  }
  return overlay;
}

}  // namespace chorus
