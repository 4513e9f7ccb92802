#pragma once

#include <span>
#include <tuple>
#include <utility>

#include "hw/src/view/view_mesh.hpp"

namespace chorus {

/// Values at the top left, top right, bottom left and bottom right of a quad of a mesh.
using Corners = std::array<float, 4>;

[[nodiscard]] inline float lowest_of(const Corners& at) {
  return std::min(std::min(at[0], at[1]), std::min(at[2], at[3]));
}
[[nodiscard]] inline float highest_of(const Corners& at) {
  return std::max(std::max(at[0], at[1]), std::max(at[2], at[3]));
}

enum class LayerKind : std::uint8_t { camera, lost, haze };

/// Finds the layers that show in each quad of a mesh, so that no renderer draws what is hidden.
class LayerFinder {
 public:
  struct Layer {
    LayerKind kind = LayerKind::camera;
    std::size_t camera = 0;
    Corners margins{};  ///< Or the haze.
    Corners rivals{};
    bool opaque = false;
  };

  /// `pictures` has the size of each camera's picture, which is empty if the camera is lost.
  LayerFinder(const ViewMesh& mesh, std::span<const Size> pictures, bool feathered);

  /// All that the view may have, from the bottom up, without their values.
  [[nodiscard]] std::span<const Layer> stack() const { return stack_; }
  [[nodiscard]] std::array<std::size_t, 4> nodes_of(int column, int row) const {
    const std::size_t first = mesh_.nodes.index(column, row);
    return {first, first + 1, first + mesh_.nodes.width, first + mesh_.nodes.width + 1};
  }
  /// A layer's margin at a node, and its rival's. Call it for each layer of the stack in turn, with the same `below`.
  [[nodiscard]] std::pair<float, float> values_at(const Layer& layer, std::size_t node, Sighting& below) const {
    if (layer.kind == LayerKind::haze) {
      return {mesh_.haze[node], unseen_margin};
    }
    const Sighting& own = mesh_.cameras[layer.camera][node];
    if (layer.kind == LayerKind::lost) {
      return {mark_margin(own, below), unseen_margin};
    }
    return {own.margin, mesh_.tiles.empty() ? std::exchange(below, better_of(own, below)).margin : unseen_margin};
  }
  /// From the bottom up. The result holds until the next call.
  [[nodiscard]] std::span<const Layer> find(int column, int row);

 private:
  const ViewMesh& mesh_;
  float feather_;
  std::vector<Layer> stack_;
  std::vector<Layer> found_;
};

}  // namespace chorus
