#include "group/src/loop/observation_store.hpp"

#include <algorithm>

namespace chorus {
namespace {

// An overloaded ISP may shed all of a camera's frames, and the scene does not wait for it.
constexpr Seconds longest_hold_while_shed{2};

bool is_held(const CameraResult& result, Seconds age) {
  return result.joined && (result.loss == Loss::not_due || result.loss == Loss::clock_drift ||
                           (result.loss == Loss::shed && age < longest_hold_while_shed));
}

}  // namespace

void ObservationStore::update(SetIndex set, Time time, std::vector<CameraResult>& results) {
  for (std::size_t camera = 0; camera < entries_.size(); ++camera) {
    Entry& entry = entries_[camera];
    CameraResult& result = results[camera];
    if (result.observation) {
      entry = {std::move(result.observation), false, set, time};
    } else if (entry.observation && is_held(result, time - entry.time)) {
      entry.held = true;
    } else {
      entry = {};
    }
  }
}

bool ObservationStore::any_fresh() const {
  return std::ranges::any_of(entries_, [](const Entry& entry) { return entry.observation && !entry.held; });
}

bool ObservationStore::any_present() const {
  return std::ranges::any_of(entries_, [](const Entry& entry) { return entry.observation.has_value(); });
}

bool ObservationStore::holds_any_before(SetIndex set) const {
  return std::ranges::any_of(entries_, [&](const Entry& entry) { return entry.held && entry.set < set; });
}

SetObservations ObservationStore::observations(Seconds elapsed) const {
  SetObservations set{.elapsed = elapsed};
  set.latest.reserve(entries_.size());
  for (const Entry& entry : entries_) {
    set.latest.push_back(entry.observation ? &*entry.observation : nullptr);
    set.held.push_back(entry.held);
  }
  return set;
}

}  // namespace chorus
