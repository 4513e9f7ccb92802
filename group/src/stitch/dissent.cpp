#include "group/src/stitch/dissent.hpp"

namespace chorus {
namespace {

// The mean residual in EV, with no patch counting for more than 1. Nothing if too little can be seen.
std::optional<float> misfit_of(const Link& link, std::span<const PatchEvidence> evidence, LogGain change) {
  constexpr float least_quality = 3;
  float sum = 0;
  float quality = 0;
  for (const PatchEvidence& patch : link.of(evidence)) {
    sum += patch.quality * std::min(1.F, std::abs(patch.residual[0] + change[0]));
    quality += patch.quality;
  }
  return quality >= least_quality ? std::optional(sum / quality) : std::nullopt;
}

struct Tally {
  int good = 0;
  int bad = 0;
  bool accused_by_a_sound_camera = false;
};

}  // namespace

bool Dissent::judge(std::span<const Link> links, std::span<const PatchEvidence> evidence,
                    std::span<const LogGain> change) {
  constexpr float hopeless = 0.7F;
  constexpr float noticeable = 0.15F;
  constexpr float times_the_usual = 3;
  constexpr float memory = 0.02F;
  constexpr int sets_to_report = 15;

  std::vector<Tally> tallies(dissents_.size());
  std::vector<const Link*> bad_links;
  for (std::size_t index = 0; index < links.size(); ++index) {
    const Link& link = links[index];
    if (const std::optional<float> misfit = misfit_of(link, evidence, link.difference(change))) {
      float& usual = usual_misfits_[index];
      const bool bad = *misfit > hopeless || (usual >= 0 && *misfit > std::max(noticeable, times_the_usual * usual));
      if (bad) {
        bad_links.push_back(&link);
      } else {
        usual = usual < 0 ? *misfit : std::lerp(usual, *misfit, memory);
      }
      for (const std::size_t camera : link.cameras) {
        ++(bad ? tallies[camera].bad : tallies[camera].good);
      }
    }
  }
  // If no neighbour agrees with anyone either, there is no telling who is wrong.
  for (const Link* link : bad_links) {
    for (std::size_t side = 0; side < 2; ++side) {
      tallies[link->cameras[side]].accused_by_a_sound_camera |= tallies[link->cameras[1 - side]].good > 0;
    }
  }
  bool any = false;
  for (std::size_t camera = 0; camera < tallies.size(); ++camera) {
    if (const Tally& tally = tallies[camera]; tally.good + tally.bad > 0) {
      dissents_[camera] = tally.good == 0 && tally.accused_by_a_sound_camera;
      streaks_[camera] = std::clamp(streaks_[camera] + (dissents_[camera] ? 1 : -1), 0, sets_to_report);
      reported_[camera] = streaks_[camera] >= (reported_[camera] ? 1 : sets_to_report);
    }
    any = any || dissents_[camera];
  }
  return any;
}

}  // namespace chorus
