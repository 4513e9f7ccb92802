#pragma once

#include "chorus/core/isp.hpp"
#include "core/internal/base/grid.hpp"
#include "group/src/stitch/evidence.hpp"
#include "group/src/stitch/least_squares.hpp"

namespace chorus {

/// The gain meshes of all cameras, fitted jointly to the remembered residuals. With m the meshes and p the change
/// of the plain gains, it lowers
///
///   Σ confidence · ρ(residual) + stiffness · Σ (second differences of m)² + Σ fade(node) · m²,
///
/// where ρ is Tukey's loss. Each step solves the problem with ρ replaced by a parabola that lies above it. That
/// problem's matrix never changes, so it is factorised once, and no step can make the cost worse.
class MeshFit {
 public:
  /// There is a stiffness for each camera. `tolerance` widens the loss.
  MeshFit(const Overlaps& overlaps, Size nodes, std::span<const double> stiffness, float tolerance);

  /// One step. Updates the remembered residuals to what the new fit leaves, and returns p.
  [[nodiscard]] std::vector<LogGain> step(std::span<const Link> links, std::span<PatchEvidence> evidence);

  /// Whether the remembered residuals have moved by more than noise since the last step.
  [[nodiscard]] bool is_outdated(std::span<const PatchEvidence> evidence) const;

  /// The meshes' gains at both sides of each patch, as of the last `publish`.
  [[nodiscard]] std::span<const std::array<Quad, 2>> patch_gains() const { return patch_gains_; }
  /// The mean of a camera's mesh over its patches, as of the last `publish`.
  [[nodiscard]] LogGain mean(std::size_t camera) const { return means_[camera]; }
  /// Null for a camera that overlaps none.
  [[nodiscard]] const std::shared_ptr<const GainMesh>& mesh(std::size_t camera) const { return meshes_[camera]; }
  /// Turns the present fit into the gains that the three calls above return.
  void publish(std::span<const Link> links);

  /// Starts a camera from a mesh that was learned earlier.
  void start_from(std::size_t camera, const GainMesh& mesh);

 private:
  /// Marks a node far from every patch. It is not solved for, and stays at a gain of 1.
  static constexpr int fixed = -1;

  [[nodiscard]] int& unknown_at(std::size_t camera, int x, int y) {
    return unknowns_[camera * nodes_.area() + nodes_.index(x, y)];
  }
  void add_nodes(std::size_t camera, const std::vector<float>& distances);
  void add_bending_penalty(std::size_t camera, double stiffness);
  void add_patch(std::array<std::size_t, 2> cameras, const Patch& patch);
  void gather_targets(std::span<const Link> links, std::span<PatchEvidence> evidence);
  void sample_at_patches();
  void add_fit_to_residuals(std::span<const Link> links, std::span<PatchEvidence> evidence);
  [[nodiscard]] GainMesh mesh_from_values(std::size_t camera) const;

  Size nodes_;
  float tolerance_;
  std::size_t cameras_;
  std::vector<int> unknowns_;  ///< For each camera and node: its place in `values_`, or `fixed`.
  std::vector<std::array<std::array<Tap, 4>, 2>> taps_;  ///< For each patch and side, into the unknowns.
  SparseLeastSquares problem_;
  std::vector<LogGain> values_;  ///< First p, then the nodes.
  std::vector<std::array<LogGain, 2>> patch_logs_;
  std::vector<std::array<Quad, 2>> patch_gains_;
  std::vector<LogGain> fitted_;  ///< The remembered residuals, as the last step left them.
  std::vector<LogGain> means_;
  std::vector<std::shared_ptr<const GainMesh>> meshes_;
};

}  // namespace chorus
