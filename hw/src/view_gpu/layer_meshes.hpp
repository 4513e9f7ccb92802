#pragma once
#ifdef CHORUS_WITH_GLES

#include "hw/src/view/view_layers.hpp"
#include "hw/src/view_gpu/gl_objects.hpp"

namespace chorus {

/// A mesh on the GPU, with the triangles in which each layer shows. Its buffers go with their context.
class LayerMeshes {
 public:
  struct Layer {
    LayerKind kind;
    std::size_t camera;
    std::size_t first_index;
    std::size_t index_count;
  };

  LayerMeshes();

  /// `positions` has x, y and z of each node. The other arguments are those of `LayerFinder`.
  void lay_out(const ViewMesh& mesh, std::span<const float> positions, std::span<const Size> pictures, bool feathered);

  /// From the bottom up.
  [[nodiscard]] std::span<const Layer> layers() const { return layers_; }
  /// With the program of layer.vert.
  void draw(std::size_t layer) const;

 private:
  GLuint vertex_array_ = 0;
  GLuint positions_ = 0;
  GLuint sightings_ = 0;
  GLuint indices_ = 0;
  std::size_t node_count_ = 0;
  std::vector<Layer> layers_;
};

}  // namespace chorus

#endif
