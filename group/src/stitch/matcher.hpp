#pragma once

#include "group/src/stitch/anchor.hpp"
#include "group/src/stitch/dissent.hpp"
#include "group/src/stitch/frame_history.hpp"
#include "group/src/stitch/meshes.hpp"
#include "group/src/stitch/patch_meter.hpp"
#include "group/src/stitch/significance.hpp"

namespace chorus {

/// Finds the corrections that make overlapping cameras agree. A plain value: no thread, clock or I/O.
/// docs/stitching.md has the method.
///
/// For each set call `match`, decide the raw cameras' exposure, and call `finish`.
class Matcher {
 public:
  /// There is a layout for each camera.
  Matcher(const Overlaps& overlaps, std::span<const ZoneLayout> layouts, const StitchSettings& settings);

  /// Takes one view for each camera. `elapsed` is the time since the last set.
  void match(std::span<const View> views, Seconds elapsed);
  /// Sets the local exposure, and makes the corrections. Raw cameras are now rendered brighter by `brightened_ev` than
  /// their views said. `raw` has an entry for each camera: how that brightness suits it, if it is raw and has a vote.
  void finish(float brightened_ev, std::span<const std::optional<ExposureFit>> raw, Seconds elapsed);

  [[nodiscard]] Correction correction(std::size_t camera) const {
    return {plain_gain(camera, applied(camera, plain_[camera]) + meshes_.exposure_offset(camera)),
            meshes_.mesh(camera)};
  }
  /// What holds for the long run: the mean plain gain, and the smooth mesh.
  [[nodiscard]] Correction lasting(std::size_t camera) const {
    return {plain_gain(camera, applied(camera, lasting_[camera])), meshes_.lasting(camera)};
  }
  /// Whether any set has had evidence yet.
  [[nodiscard]] bool has_matched() const { return age_ > Seconds{}; }
  [[nodiscard]] const Dissent& dissent() const { return dissent_; }

 private:
  struct Camera {
    bool raw = false;
    bool monochrome = false;
    bool follows_raw = false;  ///< It is processed, and overlaps join it to a raw camera.
    FrameHistory history;      ///< Of a processed camera.
  };

  [[nodiscard]] Rgb plain_gain(std::size_t camera, LogGain log) const;
  /// The significant part of a plain gain.
  [[nodiscard]] LogGain applied(std::size_t camera, LogGain plain) const {
    return part_way(learned_[camera], plain, significance_.share(camera));
  }
  [[nodiscard]] LogGain limited(std::size_t camera, LogGain plain) const;
  void observe_frames(std::span<const View> views);
  void schedule_links(std::span<const View> views, Seconds elapsed);
  [[nodiscard]] std::vector<LogGain> wanted_change() const;
  [[nodiscard]] std::vector<LogGain> change_without_dissenters(Seconds elapsed);
  [[nodiscard]] std::vector<LogGain> move_plain_gains(std::vector<LogGain> wanted);
  void hold_highlights(std::span<const View> views, std::span<const LogGain> change, Seconds elapsed);
  void fit_meshes_and_level(Seconds elapsed);
  void judge_significance(Seconds elapsed);
  void average_plain_gains(Seconds elapsed);

  float max_gain_ev_;
  bool started_from_learned_;
  std::vector<Camera> cameras_;
  std::vector<Link> links_;
  PatchMeter meter_;
  Meshes meshes_;
  Anchor anchor_;
  Dissent dissent_;
  std::vector<PatchEvidence> evidence_;
  std::vector<LogGain> own_changes_;  ///< Of each processed camera's frames, in this set.
  std::vector<LogGain> learned_;      ///< The plain gains that it started from.
  std::vector<LogGain> plain_;
  std::vector<LogGain> lasting_;
  Significance significance_;
  Seconds age_{};  ///< For how long there has been evidence.
};

}  // namespace chorus
