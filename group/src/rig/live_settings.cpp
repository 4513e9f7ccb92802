#include "group/src/rig/live_settings.hpp"

#include "group/internal/revise.hpp"

namespace chorus {

Revision LiveSettings::newest() const {
  const std::scoped_lock lock(mutex_);
  return newest_;
}

Revision LiveSettings::update(const std::function<Rig(const Rig&)>& change) {
  const std::scoped_lock lock(mutex_);
  Rig revised = change(newest_.rig);
  check_same_devices(first_, revised);
  return newest_ = {newest_.number + 1, std::move(revised)};
}

std::optional<Revision> LiveSettings::apply_scheduled(std::int64_t set) {
  const std::vector<ScheduledChange>& schedule = *first_.spec().origin.schedule;
  std::optional<Revision> revision;
  while (next_settings_ < schedule.size() && schedule[next_settings_].set <= set) {
    if (const auto& settings = schedule[next_settings_++].settings) {
      revision = update([&](const Rig& rig) { return revise(rig, with_changes(rig.spec().origin, *settings)); });
    }
  }
  return revision;
}

std::vector<LiveSettings::Membership> LiveSettings::take_scheduled_memberships(std::int64_t set) {
  const std::vector<ScheduledChange>& schedule = *first_.spec().origin.schedule;
  std::vector<Membership> memberships;
  for (; next_membership_ < schedule.size() && schedule[next_membership_].set <= set; ++next_membership_) {
    for (const auto& [camera, joined] : schedule[next_membership_].joined) {
      memberships.push_back({first_.find_camera(camera), joined.flag});
    }
  }
  return memberships;
}

}  // namespace chorus
