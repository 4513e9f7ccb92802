#include "hw/src/view_gpu/layer_meshes.hpp"
#ifdef CHORUS_WITH_GLES

namespace chorus {
namespace {

/// As layer.vert takes it.
struct LayerVertex {
  FramePoint point;
  float margin;
  float rival;
};

template <typename T>
void fill_buffer(GLenum target, GLuint buffer, std::span<const T> values) {
  glBindBuffer(target, buffer);
  glBufferData(target, static_cast<GLsizeiptr>(values.size_bytes()), values.data(), GL_STATIC_DRAW);
}

/// OpenGL takes an offset into a buffer as a pointer.
const void* buffer_offset(std::size_t bytes) {
  return reinterpret_cast<const void*>(bytes);  // NOLINT(performance-no-int-to-ptr)
}

/// All nodes for each layer in turn.
std::vector<LayerVertex> vertices_of(const ViewMesh& mesh, const LayerFinder& finder) {
  std::vector<LayerVertex> vertices;
  std::vector<Sighting> below(mesh.nodes.area());
  for (const LayerFinder::Layer& layer : finder.stack()) {
    for (std::size_t node = 0; node < below.size(); ++node) {
      const auto [margin, rival] = finder.values_at(layer, node, below[node]);
      vertices.push_back({mesh.cameras[layer.camera][node].point, margin, rival});
    }
  }
  return vertices;
}

}  // namespace

LayerMeshes::LayerMeshes() {
  glGenVertexArrays(1, &vertex_array_);
  for (GLuint* buffer : {&positions_, &sightings_, &indices_}) {
    glGenBuffers(1, buffer);
  }
}

void LayerMeshes::lay_out(const ViewMesh& mesh, std::span<const float> positions, std::span<const Size> pictures,
                          bool feathered) {
  LayerFinder finder(mesh, pictures, feathered);
  const auto place_of = [&](const LayerFinder::Layer& layer) {
    return layer.kind == LayerKind::haze ? pictures.size() : layer.camera;
  };
  std::vector<std::vector<GLuint>> triangles(pictures.size() + 1);
  for (int row = 0; row + 1 < mesh.nodes.height; ++row) {
    for (int column = 0; column + 1 < mesh.nodes.width; ++column) {
      const std::array<std::size_t, 4> nodes = finder.nodes_of(column, row);
      for (const LayerFinder::Layer& layer : finder.find(column, row)) {
        for (const std::size_t corner : {0, 1, 2, 2, 1, 3}) {
          triangles[place_of(layer)].push_back(static_cast<GLuint>(nodes[corner]));
        }
      }
    }
  }
  layers_.clear();
  std::vector<GLuint> indices;
  for (const LayerFinder::Layer& layer : finder.stack()) {
    const std::vector<GLuint>& own = triangles[place_of(layer)];
    layers_.push_back({layer.kind, layer.camera, indices.size(), own.size()});
    indices.insert(indices.end(), own.begin(), own.end());
  }
  node_count_ = mesh.nodes.area();
  glBindVertexArray(vertex_array_);
  fill_buffer<GLuint>(GL_ELEMENT_ARRAY_BUFFER, indices_, indices);
  fill_buffer<LayerVertex>(GL_ARRAY_BUFFER, sightings_, vertices_of(mesh, finder));
  fill_buffer(GL_ARRAY_BUFFER, positions_, positions);
  glVertexAttribPointer(0, 3, GL_FLOAT, GL_FALSE, 0, nullptr);
  glEnableVertexAttribArray(0);
  glEnableVertexAttribArray(1);
  glBindVertexArray(0);
}

void LayerMeshes::draw(std::size_t layer) const {
  glBindVertexArray(vertex_array_);
  glBindBuffer(GL_ARRAY_BUFFER, sightings_);
  glVertexAttribPointer(1, 4, GL_FLOAT, GL_FALSE, 0, buffer_offset(layer * node_count_ * sizeof(LayerVertex)));
  glDrawElements(GL_TRIANGLES, static_cast<GLsizei>(layers_[layer].index_count), GL_UNSIGNED_INT,
                 buffer_offset(layers_[layer].first_index * sizeof(GLuint)));
  glBindVertexArray(0);
}

}  // namespace chorus

#endif
