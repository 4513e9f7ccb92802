#pragma once

#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "core/internal/plugins/user_algorithm.hpp"
#include "group/internal/rig_spec.hpp"
#include "group/src/policy/exposure_pool.hpp"
#include "group/src/policy/patch_views.hpp"
#include "group/src/policy/takeover_pool.hpp"
#include "group/src/policy/white_pool.hpp"
#include "group/src/stitch/matcher.hpp"

namespace chorus {

/// Turns the cameras' proposals into the group's decisions, by the rig's mode. A plain value: no thread, clock or I/O.
class Policy {
 public:
  /// `grids` are those of the cameras' statistics, or empty if they are not yet known. `opening` is what each camera
  /// proposes before its first frame.
  Policy(Rig rig, std::span<const Size> grids, std::vector<Decision> opening);

  /// Decides by a revision of its rig from now on.
  void configure(Rig rig);
  /// Starts again from the cameras' own proposals.
  void begin_with(std::vector<Decision> proposals);
  void set_explaining(bool explaining) { explaining_ = explaining; }
  /// Says that meshes will be brought to that size, so that no finer detail is fitted. Call it before the first set.
  void set_applied_nodes(Size nodes);

  void decide(const SetObservations& set);
  [[nodiscard]] const std::vector<Decision>& decisions() const { return overruled_.empty() ? decisions_ : overruled_; }

  /// Why a user's policy was dismissed, once.
  [[nodiscard]] std::optional<std::string> take_fault() { return user_policy_.take_fault(); }
  /// The explanations since the last call.
  [[nodiscard]] std::vector<LogRecord> take_log() { return std::exchange(log_, {}); }

  [[nodiscard]] bool dissents(std::size_t camera) const {
    return stitches() && matcher_ && matcher_->dissent().reported(camera);
  }
  /// The lasting corrections, or none if the group has never stitched.
  [[nodiscard]] std::vector<Correction> learned() const;

 private:
  [[nodiscard]] bool stitches() const { return rig_.spec().mode == GroupMode::stitch; }
  [[nodiscard]] std::vector<const Observation*> those_in_the_same_light(Observations raw) const;
  /// Gives the raw cameras that have no vote their own exposure and white point.
  void keep_own_proposals(Observations raw, Observations voters);
  void follow(Observations voters, Seconds elapsed);
  void pool(Observations voters, Seconds elapsed);
  void stitch(const SetObservations& set, std::vector<const Observation*> voters);
  void expose_each_for_its_view(Observations voters, Seconds elapsed);
  void fit_matcher_to_grids(Observations cameras);
  void decide_night(Observations voters);
  void take_corrections();
  void run_user_policy(Observations cameras);
  void explain(const SetObservations& set, Observations voters);

  Rig rig_;
  std::vector<Decision> decisions_;
  std::vector<Decision> overruled_;  ///< By a user's policy.
  UserAlgorithm user_policy_{CHORUS_ROLE_POLICY};

  std::optional<std::size_t> followed_;  ///< The leader, or the camera that stands in for it.
  Seconds followed_missing_for_{};
  ExposurePool exposure_;
  WhitePool white_;
  TakeoverPool takeover_;
  bool automatic_night_ = false;  ///< Of the cameras whose `night.mode` is `auto`.

  std::vector<ZoneLayout> layouts_;
  std::vector<bool> grid_known_;
  PatchViews views_;
  std::optional<Matcher> matcher_;

  bool explaining_ = false;
  std::vector<LogRecord> log_;
};

}  // namespace chorus
