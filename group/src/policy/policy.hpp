#pragma once

#include "group/src/policy/exposure_pool.hpp"
#include "group/src/rig/rig_spec.hpp"

namespace chorus {

/// Turns the cameras' proposals into the group's decisions, by the rig's mode. A plain value: no thread, clock or I/O.
class Policy {
 public:
  /// `opening` is what each camera proposes before its first frame.
  Policy(Rig rig, std::span<const ZoneLayout> layouts, std::vector<Decision> opening);

  /// `set` has one entry for each camera, null if it is missing.
  void decide(std::span<const Observation* const> set);

  [[nodiscard]] const std::vector<Decision>& decisions() const { return decisions_; }
  [[nodiscard]] bool dissents(std::size_t camera) const { return matcher_ && matcher_->dissent().reported(camera); }
  /// The lasting corrections, or none if the group has never stitched.
  [[nodiscard]] std::vector<Correction> learned() const;

 private:
  using Observations = std::span<const Observation* const>;

  void follow(Observations set);
  void pool(Observations voters);
  void stitch(Observations set, Observations voters);
  void match(Observations set);
  void take_corrections();
  [[nodiscard]] WhitePoint pooled_white(Observations voters);

  Rig rig_;
  std::vector<Decision> decisions_;
  ExposurePool exposure_;
  AutoWhite white_;
  std::optional<Matcher> matcher_;
};

}  // namespace chorus
