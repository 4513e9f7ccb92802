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

  /// Takes one view for each camera.
  void update(std::span<const View> views);

  [[nodiscard]] Correction correction(std::size_t camera) const {
    return {rgb_of(gain_of(plain_[camera])), mesh_.mesh(camera)};
  }
  /// The same without what is passing.
  [[nodiscard]] Correction lasting(std::size_t camera) const {
    return {rgb_of(gain_of(lasting_[camera])), mesh_.mesh(camera)};
  }
  [[nodiscard]] const Dissent& dissent() const { return dissent_; }

 private:
  [[nodiscard]] std::vector<LogGain> wanted_change() const;
  [[nodiscard]] std::vector<LogGain> change_without_dissenters();
  void remember(std::span<const LogGain> change);
  void refine_meshes();
  void hold_level();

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
  int steps_owed_ = 0;
  std::int64_t age_ = 0;  ///< The sets that have shown anything.
};

}  // namespace chorus
