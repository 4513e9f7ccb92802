#include "group/src/policy/flicker_pool.hpp"

namespace chorus {

FlickerSighting pooled_flicker(Observations cameras) {
  // A camera that cannot tell a frequency from its aliases still counts for a little.
  constexpr double least_vote = 0.02;
  std::vector<FlickerSighting> tally;
  for (const Observation* observation : cameras) {
    if (!is_present(observation) || observation->proposal.conditions.flicker.hz == 0) {
      continue;
    }
    const FlickerSighting& seen = observation->proposal.conditions.flicker;
    auto entry = std::ranges::find_if(tally, [&](const auto& other) { return is_same_flicker(other.hz, seen.hz); });
    if (entry == tally.end()) {
      entry = tally.insert(entry, {seen.hz, 0});
    }
    entry->certainty += std::max(seen.certainty, least_vote);
  }
  return tally.empty() ? FlickerSighting{} : std::ranges::max(tally, {}, &FlickerSighting::certainty);
}

}  // namespace chorus
