#include "chorus/core/isp.hpp"

#include "core/internal/base/grid.hpp"

namespace chorus {

Rgb GainMesh::at(float u, float v) const {
  Rgb gain;
  for (const Tap& tap : node_taps(nodes, u, v)) {
    gain += gains[tap.index] * tap.weight;
  }
  return gain;
}

GainMesh GainMesh::resized(Size new_nodes) const {
  GainMesh mesh{new_nodes, {}};
  mesh.gains.reserve(new_nodes.area());
  for (int y = 0; y < new_nodes.height; ++y) {
    for (int x = 0; x < new_nodes.width; ++x) {
      mesh.gains.push_back(at(node_position(x, new_nodes.width), node_position(y, new_nodes.height)));
    }
  }
  return mesh;
}

float ToneCurve::operator()(float linear) const {
  linear = std::clamp(linear, 0.F, 1.F);
  int segment = 0;
  while (segment + 1 < segments && linear >= knot(segment + 1)) {
    ++segment;
  }
  const float along = (linear - knot(segment)) / (knot(segment + 1) - knot(segment));
  return output[segment] + (output[segment + 1] - output[segment]) * along;
}

}  // namespace chorus
