#include "group/src/rig/schedule.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "chorus/core/error.hpp"
#include "core/internal/base/text.hpp"
#include "group/internal/changes.hpp"
#include "group/internal/revise.hpp"

namespace chorus {
namespace {

constexpr Key change_key{"change", "Changes of settings while the group runs, as a recording stores them."};

// Reads one `[[change]]` table, and returns the number of its set.
int read_change(Section& section, std::int64_t earliest) {
  int set = -1;
  if (section.integer({"set", "The first set that is measured under the change.", true}, set, {0, INT32_MAX}) &&
      set < earliest) {
    section.refuse("set", fmt::format("must not be below that of the change before, which is {}", earliest));
  }
  const auto checked_later = [](Section& table) { table.skip_rest(); };
  section.table({"group", "Keys of `[group]` that can change while it runs."}, checked_later);
  section.table({"defaults", "The same for `[defaults]`."}, checked_later);
  section.table({"camera", "The same for each camera, by its name. `joined` makes it leave or join."}, checked_later);
  section.table({"view", "The same for the first view, or for any by its name."}, checked_later);
  return set;
}

ScheduledChange scheduled(SettingValue table, std::int64_t set) {
  ScheduledChange change{set};
  table.erase("set");
  if (SettingValue* cameras = table.find("camera")) {
    std::erase_if(cameras->items, [&](const SettingValue& camera) {
      const SettingValue* joined = camera.find("joined");
      if (joined != nullptr) {
        change.joined.emplace_back(camera.key, *joined);
      }
      return joined != nullptr && camera.items.size() == 1;
    });
    std::ranges::for_each(cameras->items, [](SettingValue& camera) { camera.erase("joined"); });
  }
  std::erase_if(table.items, [](const SettingValue& item) { return item.items.empty(); });
  if (!table.items.empty() || change.joined.empty()) {
    change.settings = std::move(table);
  }
  return change;
}

}  // namespace

std::shared_ptr<const std::vector<ScheduledChange>> take_schedule(RigOrigin& origin) {
  SettingValue file{.source = origin.file.source};
  if (const SettingValue* tables = origin.file.find("change")) {
    file.items.push_back(*tables);
    origin.file.erase("change");
  }
  const auto is_schedule = [](const SettingValue& change) { return change.find("change") != nullptr; };
  for (const SettingValue& change : origin.changes) {
    if (is_schedule(change)) {
      file.overwrite_with(change);
    }
  }
  std::erase_if(origin.changes, is_schedule);

  std::vector<ScheduledChange> schedule;
  read_settings(file, [&](Section& section) {
    section.tables(change_key, most_scheduled_changes, [&](Section& table) {
      const int set = read_change(table, schedule.empty() ? 0 : schedule.back().set);
      schedule.push_back(scheduled(file.items.front().items[schedule.size()], set));
    });
  });
  return std::make_shared<const std::vector<ScheduledChange>>(std::move(schedule));
}

void check_schedule(const Rig& rig) {
  const std::vector<std::string>& names = rig.spec().names;
  Rig revised = rig;
  for (const ScheduledChange& change : *rig.spec().origin.schedule) {
    for (const auto& [camera, joined] : change.joined) {
      if (std::ranges::count(names, camera) == 0) {
        throw InputError(
            fmt::format("{}: there is no camera {}{}", joined.place(), in_quotes(camera), did_you_mean(camera, names)));
      }
      if (joined.kind != SettingValue::Kind::flag) {
        throw InputError(fmt::format("{}: camera {}: joined = {} must be true or false, without quotes", joined.place(),
                                     in_quotes(camera), joined.shown()));
      }
    }
    if (change.settings) {
      revised = revise(revised, with_changes(revised.spec().origin, *change.settings));
    }
  }
}

void describe_schedule(Section& file) {
  if (file.describing()) {
    file.tables(change_key, most_scheduled_changes, [](Section& table) { read_change(table, 0); });
  }
}

}  // namespace chorus
