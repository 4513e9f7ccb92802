#pragma once

#include "group/src/stitch/evidence.hpp"

namespace chorus {

/// Decides how much of the fitted correction is applied. Raw cameras may agree already, and a fit to them is then
/// nothing but the error of their zones. So a correction counts only as far as it stands out from what it leaves
/// unexplained, in at least one overlap. That shows the units to be unequal, and all of the fit then counts.
class Significance {
 public:
  /// `priors` are the differences that the cameras start with at each patch. It is what lies beyond them that is
  /// judged.
  Significance(std::span<const Link> links, std::size_t cameras, std::vector<LogGain> priors);

  /// Takes the `plain` gains, and the difference that the `meshes` make at each patch.
  /// Shares rise at once. They fall slowly, unless told `at_once`.
  void update(std::span<const Link> links, std::span<const PatchEvidence> evidence, std::span<const LogGain> plain,
              std::span<const LogGain> meshes, Seconds elapsed, bool at_once);

  /// From 0 to 1. Cameras that overlaps join have the same.
  [[nodiscard]] float share(std::size_t camera) const { return shares_[camera]; }

 private:
  [[nodiscard]] float share_for(const Link& link, std::span<const PatchEvidence> evidence, LogGain plain,
                                std::span<const LogGain> meshes) const;

  std::vector<LogGain> priors_;
  std::vector<std::size_t> pieces_;  ///< For each camera, the first that overlaps join it to.
  std::vector<float> shares_;
};

}  // namespace chorus
