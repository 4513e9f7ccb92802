#pragma once

#include "group/src/stitch/thin_plate.hpp"

namespace chorus {

/// What the smooth meshes leave in the overlaps of processed cameras, taken up patch by patch on finer meshes.
///
/// A lens may squeeze several patches into one cell of a smooth mesh. So each patch spreads its residual over a blob
/// of its own shape in the frame, and each fine node takes the weighted mean of what reaches it. Only patches whose
/// residual is steady count: while the scene streams by, the detail fades away and cannot crawl.
class DetailFit {
 public:
  /// `nodes` has the size of each camera's fine mesh, which is empty for a camera that gets no detail.
  /// `stiffness` and `tolerance` are as for the smooth meshes.
  DetailFit(const Overlaps& overlaps, std::span<const Size> nodes, double stiffness, float tolerance);

  /// Fits anew to the remembered residuals.
  void fit(std::span<const Link> links, std::span<const PatchEvidence> evidence);

  [[nodiscard]] Size nodes(std::size_t camera) const { return cameras_[camera].nodes; }
  /// Multiplies a camera's fine mesh, given row by row, by its detail.
  void apply(std::size_t camera, std::span<Rgb> gains) const;

 private:
  /// A node that some patch reaches.
  struct Node {
    std::uint32_t index;  ///< In its mesh.
    std::uint32_t end;    ///< Of its stretch of `Camera::reaching`.
  };
  struct Camera {
    Size nodes;
    std::vector<Node> reached;
    std::vector<Tap> reaching;  ///< Into `pulls_`.
    std::vector<LogGain> logs;  ///< Of the whole mesh.
  };

  void find_pulls(std::span<const Link> links, std::span<const PatchEvidence> evidence);
  void spread_pulls(Camera& camera) const;

  Quad damping_;
  float tolerance_;
  std::vector<Camera> cameras_;
  std::vector<std::array<std::array<Tap, 4>, 2>> taps_;  ///< For each patch and side, into that camera's mesh.
  std::vector<float> weights_;                           ///< For each patch.
  /// For each patch and side: the change that it asks of that camera times its weight, and last the weight.
  std::vector<Quad> pulls_;
};

}  // namespace chorus
