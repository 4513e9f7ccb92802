#pragma once

#include "group/src/stitch/evidence.hpp"

namespace chorus {

/// Finds the cameras that disagree with all their neighbours: covered, dirty or knocked.
class Dissent {
 public:
  Dissent(std::size_t links, std::size_t cameras)
      : usual_misfits_(links, -1), dissents_(cameras), streaks_(cameras), reported_(cameras) {}

  /// Judges a set by what would be left of the residuals after a `change` of the plain gains.
  /// Returns whether any camera dissents.
  bool judge(std::span<const Link> links, std::span<const PatchEvidence> evidence, std::span<const LogGain> change);

  /// In the last set that could tell.
  [[nodiscard]] bool dissents(std::size_t camera) const { return dissents_[camera]; }
  /// For long enough to tell the user.
  [[nodiscard]] bool reported(std::size_t camera) const { return reported_[camera]; }

 private:
  std::vector<float> usual_misfits_;  ///< Negative until known.
  std::vector<bool> dissents_;
  std::vector<int> streaks_;
  std::vector<bool> reported_;
};

}  // namespace chorus
