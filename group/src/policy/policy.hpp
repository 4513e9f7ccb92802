#pragma once

#include "group/internal/rig_spec.hpp"
#include "group/src/policy/exposure_pool.hpp"
#include "group/src/stitch/matcher.hpp"

namespace chorus {

/// Turns the cameras' proposals into the group's decisions, by the rig's mode. A plain value: no thread, clock or I/O.
class Policy {
 public:
  /// `opening` is what each camera proposes before its first frame.
  Policy(Rig rig, std::span<const ZoneLayout> layouts, std::vector<Decision> opening);

  /// Goes by a revision of its rig from now on.
  void configure(Rig rig);
  /// Starts again from the cameras' own proposals.
  void begin_with(std::vector<Decision> proposals);

  /// `set` has one entry for each camera, null if it is missing.
  void decide(std::span<const Observation* const> set);

  [[nodiscard]] const std::vector<Decision>& decisions() const { return overruled_.empty() ? decisions_ : overruled_; }
  /// Why a user's policy was dismissed, once.
  [[nodiscard]] std::optional<std::string> take_fault() { return user_policy_.take_fault(); }
  [[nodiscard]] bool dissents(std::size_t camera) const {
    return stitches() && matcher_ && matcher_->dissent().reported(camera);
  }
  /// The lasting corrections, or none if the group has never stitched.
  [[nodiscard]] std::vector<Correction> learned() const;

 private:
  using Observations = std::span<const Observation* const>;

  [[nodiscard]] bool stitches() const { return rig_.spec().mode == GroupMode::stitch; }
  void run_user_policy(Observations set);
  void follow(Observations set);
  void pool(Observations voters);
  void stitch(Observations set, Observations voters);
  void match(Observations set);
  void take_corrections();
  [[nodiscard]] WhitePoint pooled_white(Observations voters);

  Rig rig_;
  std::vector<Decision> decisions_;
  std::vector<Decision> overruled_;  ///< By a user's policy.
  std::vector<ZoneLayout> layouts_;
  UserAlgorithm user_policy_{CHORUS_ROLE_POLICY};
  ExposurePool exposure_;
  AutoWhiteBalance white_;
  std::optional<Matcher> matcher_;
};

/// For each camera, the sets from a decision until its capture can land.
/// Cameras that act as one all wait for the slowest sensor, so that a change lands in one set.
[[nodiscard]] std::vector<int> leads_of(const RigSpec& rig);

}  // namespace chorus
