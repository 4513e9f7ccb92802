#pragma once

#include "group/internal/learned.hpp"
#include "group/src/stitch/dissent.hpp"
#include "group/src/stitch/mesh_fit.hpp"
#include "group/src/stitch/patch_meter.hpp"

namespace chorus {

/// Finds the corrections that make overlapping cameras agree. A plain value: no thread, clock or I/O.
/// docs/stitching.md has the method.
class Matcher {
 public:
  /// There is a layout for each camera.
  Matcher(const Overlaps& overlaps, std::span<const ZoneLayout> layouts, const StitchSettings& settings);

  /// Takes one view for each camera. `elapsed` is the time since the last update.
  void update(std::span<const View> views, Seconds elapsed);

  [[nodiscard]] Correction correction(std::size_t camera) const {
    return {rgb_of(gain_of(plain_[camera])), mesh_.mesh(camera)};
  }
  /// The same with the plain gain averaged over the long run.
  [[nodiscard]] Correction lasting(std::size_t camera) const {
    return {rgb_of(gain_of(lasting_[camera])), mesh_.mesh(camera)};
  }
  [[nodiscard]] const Dissent& dissent() const { return dissent_; }

 private:
  [[nodiscard]] bool in_initial_fit() const;
  void schedule_links(std::span<const View> views, Seconds elapsed);
  [[nodiscard]] std::vector<LogGain> wanted_change() const;
  [[nodiscard]] std::vector<LogGain> change_without_dissenters(Seconds elapsed);
  [[nodiscard]] std::vector<LogGain> move_plain_gains(std::vector<LogGain> wanted);
  void remember_residuals(std::span<const LogGain> change);
  [[nodiscard]] int mesh_steps_due(Seconds elapsed);
  void refine_meshes(int steps);
  void hold_level(Seconds elapsed);
  void average_plain_gains(Seconds elapsed);

  float max_gain_ev_;
  std::vector<Link> links_;
  std::vector<std::vector<std::size_t>> pieces_;  ///< The cameras of each connected piece of the graph.
  std::vector<float> patch_counts_;
  PatchMeter meter_;
  MeshFit mesh_;
  Dissent dissent_;
  std::vector<PatchEvidence> evidence_;
  std::vector<LogGain> plain_;
  std::vector<LogGain> lasting_;
  int steps_to_settle_ = 0;  ///< Of the meshes, after the remembered residuals have moved.
  double step_credit_ = 0;   ///< The share of a step that time has earned.
  Seconds age_{};            ///< For how long there has been evidence.
};

}  // namespace chorus
