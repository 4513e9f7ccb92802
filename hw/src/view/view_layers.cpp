#include "hw/src/view/view_layers.hpp"

namespace chorus {

LayerFinder::LayerFinder(const ViewMesh& mesh, std::span<const Size> pictures, bool feathered)
    : mesh_(mesh), feather_(feather_deg(feathered)) {
  for (const LayerKind kind : {LayerKind::camera, LayerKind::lost}) {
    for (std::size_t camera = 0; camera < pictures.size(); ++camera) {
      if ((pictures[camera].area() == 0) == (kind == LayerKind::lost)) {
        stack_.push_back({kind, camera});
      }
    }
  }
  if (!mesh.haze.empty()) {
    stack_.push_back({LayerKind::haze});
  }
  found_ = stack_;
}

std::span<const LayerFinder::Layer> LayerFinder::find(int column, int row) {
  const std::array<std::size_t, 4> nodes = nodes_of(column, row);
  const PixelBox cell{column * cell_side, row * cell_side, (column + 1) * cell_side, (row + 1) * cell_side};
  std::size_t count = 0;
  std::array<Sighting, 4> below;
  for (const Layer& layer : stack_) {
    Corners margins;
    Corners rivals;
    Corners leads;
    for (std::size_t corner = 0; corner < nodes.size(); ++corner) {
      std::tie(margins[corner], rivals[corner]) = values_at(layer, nodes[corner], below[corner]);
      leads[corner] = margins[corner] - rivals[corner];
    }
    const PixelBox in_tile = mesh_.tiles.empty() ? cell : cell.within(mesh_.tiles[layer.camera]);
    if (highest_of(margins) <= 0 || highest_of(leads) <= -feather_ || in_tile.empty()) {
      continue;
    }
    const bool is_haze = layer.kind == LayerKind::haze;
    const bool opaque = in_tile.size() == cell.size() && lowest_of(margins) >= (is_haze ? 1 : edge_fade_deg) &&
                        (highest_of(rivals) <= 0 || lowest_of(leads) >= feather_);
    count = opaque ? 0 : count;
    // The haze has the background's colour.
    if (count > 0 || !is_haze) {
      found_[count++] = {layer.kind, layer.camera, margins, rivals, opaque};
    }
  }
  return std::span(found_).first(count);
}

}  // namespace chorus
