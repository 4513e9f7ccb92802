#include "group/src/stitch/dissent.hpp"

#include <algorithm>
#include <cmath>

#include "core/internal/base/smoothing.hpp"

namespace chorus {
namespace {

// The mean residual, with no patch counting for more than 1 EV. Nothing if too little can be seen.
std::optional<float> misfit_ev_of(const Link& link, std::span<const PatchEvidence> evidence, LogGain change) {
  // One of the wide windows over coarse zones takes in many patches.
  const float fewest_good_patches = link.windowed ? 0.5F : 3;
  float sum = 0;
  float quality = 0;
  for (const PatchEvidence& patch : link.of(evidence)) {
    sum += patch.quality * std::min(1.F, std::abs(patch.residual[0] + change[0]));
    quality += patch.quality;
  }
  return quality >= fewest_good_patches ? std::optional(sum / quality) : std::nullopt;
}

/// One camera's links.
struct LinkTally {
  int fitting = 0;
  int misfitting = 0;
  bool misfits_a_sound_camera = false;
};

}  // namespace

void Dissent::judge_link(LinkRecord& record, std::optional<float> misfit_ev, Seconds elapsed) {
  // Parallax gives each overlap a misfit of its own. It is bad at several times that, if that can be seen at all, and
  // in any case once the two views have hardly anything in common.
  constexpr float times_the_usual = 3;
  constexpr float visible_ev = 0.15F;
  constexpr float unrelated_ev = 0.7F;
  // Slow enough that a cover which slides over the lens does not become the usual.
  constexpr Seconds usual_time_constant{1.65};
  if (!misfit_ev) {
    record.verdict = Verdict::unknown;
    return;
  }
  const std::optional<float> usual = record.usual_misfit_ev;
  const bool bad = *misfit_ev > unrelated_ev || (usual && *misfit_ev > std::max(visible_ev, times_the_usual * *usual));
  record.verdict = bad ? Verdict::misfits : Verdict::fits;
  if (!bad) {
    const auto share = static_cast<float>(smoothing_share(elapsed, usual_time_constant));
    record.usual_misfit_ev = std::lerp(usual.value_or(*misfit_ev), *misfit_ev, share);
  }
}

bool Dissent::judge(std::span<const Link> links, std::span<const PatchEvidence> evidence,
                    std::span<const LogGain> change, Seconds elapsed) {
  // Just under half a second: somebody who walks past a lens is not reported.
  constexpr Seconds time_to_report{0.49};
  std::vector<LinkTally> tallies(cameras_.size());
  for (std::size_t index = 0; index < links.size(); ++index) {
    const Link& link = links[index];
    if (link.state != Link::State::waiting) {
      judge_link(links_[index], misfit_ev_of(link, evidence, link.difference(change)), link.elapsed);
    }
    for (const std::size_t camera : link.cameras) {
      tallies[camera].fitting += links_[index].verdict == Verdict::fits ? 1 : 0;
      tallies[camera].misfitting += links_[index].verdict == Verdict::misfits ? 1 : 0;
    }
  }
  // If no neighbour agrees with anyone either, there is no telling who is wrong.
  for (std::size_t index = 0; index < links.size(); ++index) {
    for (std::size_t side = 0; side < 2 && links_[index].verdict == Verdict::misfits; ++side) {
      const auto& pair = links[index].cameras;
      tallies[pair[side]].misfits_a_sound_camera |= tallies[pair[1 - side]].fitting > 0;
    }
  }

  for (std::size_t camera = 0; camera < tallies.size(); ++camera) {
    if (const LinkTally& tally = tallies[camera]; tally.fitting + tally.misfitting > 0) {
      CameraRecord& record = cameras_[camera];
      record.dissents = tally.fitting == 0 && tally.misfits_a_sound_camera;
      record.suspicion = std::clamp(record.suspicion + (record.dissents ? elapsed : -elapsed), {}, time_to_report);
      record.reported = record.reported ? record.suspicion > Seconds{} : record.suspicion >= time_to_report;
    }
  }
  return std::ranges::any_of(cameras_, &CameraRecord::dissents);
}

}  // namespace chorus
