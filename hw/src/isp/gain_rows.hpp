#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "core/internal/base/grid.hpp"
#include "hw/src/isp/row_buffer.hpp"
#include "hw/src/isp/stripe.hpp"

namespace chorus {

/// The gains of a frame, spread over its columns for the two mesh rows around the current pixel row.
/// Each pixel's gain is then one interpolation away, which vectorises.
template <typename T>
class GainRows {
 public:
  /// One channel at every `step`th column from `first`.
  struct Plane {
    int channel = 0;
    int first = 0;
    int step = 1;
  };

  GainRows(const IspParameters& parameters, Size frame, std::vector<Plane> planes, float scale)
      : mesh_(parameters.mesh ? *parameters.mesh : flat),
        gains_(parameters.gains * scale),
        frame_(frame),
        planes_(std::move(planes)),
        values_(2 * planes_.size(), static_cast<std::size_t>(frame.width / planes_[0].step)) {}

  /// Moves to a pixel row, and returns how far it lies from `above` to `below`, from 0 to 1.
  float seek(int y) {
    const float at = node_position(y, frame_.height) * static_cast<float>(mesh_.nodes.height - 1);
    const int node_row = std::min(static_cast<int>(at), mesh_.nodes.height - 2);
    for (const int row : {node_row, node_row + 1}) {
      if (held_[row & 1] != row) {
        expand(row);
      }
    }
    node_row_ = node_row;
    return at - static_cast<float>(node_row);
  }
  [[nodiscard]] const T* above(std::size_t plane) const { return row_of(node_row_, plane); }
  [[nodiscard]] const T* below(std::size_t plane) const { return row_of(node_row_ + 1, plane); }

 private:
  [[nodiscard]] T* row_of(int node_row, std::size_t plane) const {
    return values_.row(static_cast<std::size_t>(node_row & 1) * planes_.size() + plane);
  }

  void expand(int node_row) {
    constexpr float rounding = std::is_integral_v<T> ? 0.5F : 0.F;
    held_[node_row & 1] = node_row;
    const int spans = mesh_.nodes.width - 1;
    const float nodes_per_pixel = static_cast<float>(spans) / static_cast<float>(frame_.width - 1);
    const Rgb* nodes = &mesh_.gains[mesh_.nodes.index(0, node_row)];
    for (std::size_t index = 0; index < planes_.size(); ++index) {
      const auto [channel, first, step] = planes_[index];
      T* out = row_of(node_row, index);
      for (int span = 0, i = 0; span < spans; ++span) {
        const int end = ((span + 1) * (frame_.width - 1) / spans - first + step) / step;
        const float from = nodes[span][channel] * gains_[channel];
        const float rise = nodes[span + 1][channel] * gains_[channel] - from;
        const float start = from + rise * (static_cast<float>(first) * nodes_per_pixel - static_cast<float>(span));
        const float slope = rise * nodes_per_pixel * static_cast<float>(step);
        for (; i < end; ++i) {
          out[i] = static_cast<T>(start + rounding + slope * static_cast<float>(i));
        }
      }
    }
  }

  static inline const GainMesh flat{{2, 2}, std::vector(4, Rgb::all(1))};
  const GainMesh& mesh_;
  Rgb gains_;
  Size frame_;
  std::vector<Plane> planes_;
  RowBuffer<T> values_;
  std::array<int, 2> held_{-1, -1};
  int node_row_ = 0;
};

}  // namespace chorus
