#pragma once

#include <optional>
#include <span>
#include <vector>

#include "group/src/stitch/evidence.hpp"

namespace chorus {

/// Finds the cameras that disagree with all their neighbours: covered, dirty or knocked.
class Dissent {
 public:
  Dissent(std::size_t links, std::size_t cameras) : links_(links), cameras_(cameras) {}

  /// Judges a set by what would be left of the residuals after a `change` of the plain gains.
  /// Returns whether any camera dissents.
  bool judge(std::span<const Link> links, std::span<const PatchEvidence> evidence, std::span<const LogGain> change,
             Seconds elapsed);

  /// In the last set that could tell.
  [[nodiscard]] bool dissents(std::size_t camera) const { return cameras_[camera].dissents; }
  /// For long enough to tell the user.
  [[nodiscard]] bool reported(std::size_t camera) const { return cameras_[camera].reported; }

 private:
  enum class Verdict { unknown, fits, misfits };
  struct LinkRecord {
    Verdict verdict = Verdict::unknown;  ///< It stands while the link waits for a slow camera.
    std::optional<float> usual_misfit_ev;
  };
  struct CameraRecord {
    bool dissents = false;
    bool reported = false;
    Seconds suspicion{};  ///< Rises while it dissents, and falls while it does not.
  };

  static void judge_link(LinkRecord& record, std::optional<float> misfit_ev, Seconds elapsed);

  std::vector<LinkRecord> links_;
  std::vector<CameraRecord> cameras_;
};

}  // namespace chorus
