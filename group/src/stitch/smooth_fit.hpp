#pragma once

#include <optional>

#include "chorus/core/isp.hpp"
#include "group/src/stitch/thin_plate.hpp"

namespace chorus {

/// The smooth meshes of all cameras, fitted jointly to the remembered residuals. With m the meshes and p the change
/// of the plain gains, it lowers
///
///   Σ confidence · ρ(residual) + stiffness · Σ (second differences of m)² + Σ fade(node) · m²,
///
/// where ρ is Tukey's loss. In the last two sums, a raw camera's m is less a multiple of the radius squared, so that
/// few patches are enough to find its lens's shading.
///
/// It takes conjugate-gradient steps, and weighs the patches anew for each. They are
/// preconditioned by the same problem with all patches weighed alike, whose matrix is factorised once.
class SmoothFit {
 public:
  /// What is expected of one camera's mesh.
  struct Prior {
    double stiffness = 1;
    std::optional<Size> shaded_frame;  ///< Of a raw camera, whose mesh is likely to be its lens's shading.
  };

  /// There is a prior for each camera. `tolerance` widens the loss.
  SmoothFit(const Overlaps& overlaps, PatchCentres centres, Size nodes, std::span<const Prior> priors, float tolerance);

  /// Goes on from the last fit. Updates the remembered residuals to what the new one leaves, and returns p.
  [[nodiscard]] std::vector<LogGain> refine(std::span<const Link> links, std::span<PatchEvidence> evidence, int steps);
  /// Starts a camera from a mesh that was learned earlier.
  void start_from(std::size_t camera, const GainMesh& mesh, std::span<const Link> links);

  /// Whether the last fit stopped short, or the remembered residuals have since moved by more than noise.
  [[nodiscard]] bool is_outdated(std::span<const PatchEvidence> evidence) const;

  [[nodiscard]] Size nodes() const { return nodes_; }
  /// A camera's mesh, row by row.
  [[nodiscard]] std::vector<LogGain> mesh(std::size_t camera) const;
  /// The mean of each camera's mesh over its patches.
  [[nodiscard]] std::span<const LogGain> means() const { return means_; }
  /// The meshes' gains at both sides of each patch.
  [[nodiscard]] std::span<const std::array<Quad, 2>> patch_gains() const { return patch_gains_; }
  /// The first side's over the second's.
  [[nodiscard]] std::span<const LogGain> differences() const { return differences_; }

 private:
  /// What the steps of one `refine` hand on. All but the last two have an entry for each unknown.
  struct Descent {
    std::vector<Quad> penalty_gradient;
    std::vector<Quad> gradient;
    std::vector<Quad> preconditioned;
    std::vector<Quad> direction;
    std::vector<Quad> penalty_change;  ///< Of `penalty_gradient`, along `direction`.
    Quad gradient_norm{};
    std::vector<Quad> patch_weights;
    std::vector<Quad> residual_changes;  ///< Along `direction`.
  };

  [[nodiscard]] std::span<const int> unknowns_of(std::size_t camera) const {
    return std::span(unknowns_).subspan(camera * nodes_.area(), nodes_.area());
  }
  [[nodiscard]] int add_unknown();
  void add_mesh(SumOfSquares& cost, std::size_t camera, std::span<const float> distances, const Prior& prior,
                int common_shading);
  void add_patch(SumOfSquares& cost, std::array<std::size_t, 2> cameras, const std::array<FramePoint, 2>& centres);
  void find_gradient(std::span<const Link> links, std::span<const PatchEvidence> evidence);
  void find_direction(bool restart);
  void descend(std::span<const Link> links, std::span<PatchEvidence> evidence);
  [[nodiscard]] bool has_moved(std::span<const PatchEvidence> evidence, float least_ev) const;
  void sample_at_patches(std::span<const Link> links);

  Size nodes_;
  float tolerance_;
  std::size_t cameras_;
  std::vector<int> unknowns_;  ///< For each camera and node: its place in `values_`, or `fixed_node`.
  std::vector<std::array<std::array<Tap, 4>, 2>> taps_;  ///< For each patch and side, into the unknowns.
  SparseMatrix penalty_;
  SparseSolver preconditioner_;
  std::vector<LogGain> values_;  ///< First p, then the nodes and the multiples of the shading.
  Descent descent_;
  bool converged_ = false;
  std::vector<LogGain> fitted_;  ///< The remembered residuals, as the last fit left them.
  std::vector<std::array<Quad, 2>> patch_gains_;
  std::vector<LogGain> differences_;
  std::vector<LogGain> means_;
};

}  // namespace chorus
