#include "group/internal/changes.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "chorus/core/error.hpp"
#include "core/internal/base/text.hpp"
#include "core/internal/settings/toml.hpp"
#include "core/internal/settings/view_spec.hpp"
#include "sync/internal/isp_spec.hpp"

namespace chorus {
namespace {

using Kind = SettingValue::Kind;

// The `left = {...}` of `camera.left...=`, or null if the change does not go by name.
const SettingValue* named_part(const SettingValue& change) {
  const SettingValue& top = change.items.front();
  const bool by_name = (top.key == "camera" || top.key == "isp") && top.kind == Kind::table && top.items.size() == 1;
  return by_name ? &top.items.front() : nullptr;
}

// The ISP that a rig without any gets can be changed like one that is written out.
bool is_implied_isp(const SettingValue& rig, const SettingValue& change) {
  return change.items.front().key == "isp" && rig.find("isp") == nullptr && named_part(change)->key == IspSpec{}.name;
}

bool same_key(const SettingValue& a, const SettingValue& b) {
  if (a.kind != Kind::table || b.kind != Kind::table) {
    return a.kind != Kind::table && b.kind != Kind::table;
  }
  return a.items.size() == 1 && b.items.size() == 1 && a.items[0].key == b.items[0].key &&
         same_key(a.items[0], b.items[0]);
}

// The `{...}` of `view.…=`, or null. No key of a view holds a table, so a table in it stands for the view of its name.
const SettingValue* view_part(const SettingValue& change) {
  const SettingValue& top = change.items.front();
  return top.key == "view" && top.kind == Kind::table ? &top : nullptr;
}

void change_views(SettingValue& rig, const SettingValue& views) {
  if (rig.find("view") == nullptr) {
    rig.set("view", {.source = views.source, .line = views.line});
  }
  for (const SettingValue& item : views.items) {
    const bool by_name = item.kind == Kind::table;
    const std::optional<std::size_t> view = find_view_table(rig, by_name ? item.key : first_view_name);
    if (!view) {
      throw InputError(fmt::format("{}: {} has no view {}{}", item.place(), printable(rig.source->label),
                                   in_quotes(item.key), did_you_mean(item.key, names_in(rig, "view"))));
    }
    view_tables(rig)[*view].overwrite_with(by_name ? item : SettingValue{.items = {item}});
  }
}

}  // namespace

void apply_change(SettingValue& rig, const SettingValue& change) {
  if (const SettingValue* views = view_part(change)) {
    change_views(rig, *views);
    return;
  }
  const SettingValue* part = named_part(change);
  if (part == nullptr) {
    rig.overwrite_with(change);
    return;
  }
  const std::string& array = change.items.front().key;
  if (is_implied_isp(rig, change)) {
    SettingValue isp{.source = change.source};
    isp.items.push_back({.kind = Kind::text, .key = "name", .text = part->key, .source = change.source});
    rig.items.push_back({.kind = Kind::array, .key = array, .items = {isp}, .source = change.source});
  }
  const std::vector<std::string> names = names_in(rig, array);
  const auto found = std::ranges::find(names, part->key);
  if (found == names.end()) {
    throw InputError(fmt::format("{}: {} has no {} {}{}", change.place(), printable(rig.source->label), array,
                                 in_quotes(part->key), did_you_mean(part->key, names)));
  }
  if (part->kind != Kind::table) {
    throw InputError(fmt::format("{}: must name a key, as in {}.NAME.KEY=VALUE", change.place(), array));
  }
  rig.find(array)->items[static_cast<std::size_t>(found - names.begin())].overwrite_with(*part);
}

void apply_scene(SettingValue& rig, const SettingValue& choice) {
  std::vector<std::string> names;
  const SettingValue* scenes = rig.find("scenes");
  for (const SettingValue& scene : scenes != nullptr ? scenes->items : std::vector<SettingValue>()) {
    names.push_back(scene.key);
  }
  const SettingValue* found = scenes != nullptr ? scenes->find(choice.text) : nullptr;
  if (found == nullptr || found->kind != Kind::table) {
    throw InputError(fmt::format("{}: group.scene = {} names no table of [scenes]{}", choice.place(), choice.shown(),
                                 did_you_mean(choice.text, names)));
  }
  const SettingValue scene = *found;
  for (const SettingValue& top : scene.items) {
    if (top.kind != Kind::table) {
      throw InputError(fmt::format("{}: a scene holds the tables group, defaults, camera.NAME and view", top.place()));
    }
    for (const SettingValue& part : top.items) {
      apply_change(rig, {.items = {{.key = top.key, .items = {part}, .source = top.source}},
                         .source = part.source,
                         .line = part.line});
    }
  }
}

std::vector<SettingValue> single_assignments(const SettingValue& changes) {
  std::vector<SettingValue> assignments;
  for (const SettingValue& item : changes.items) {
    const bool nested = item.kind == Kind::table && !item.items.empty();
    for (SettingValue& inner : nested ? single_assignments(item) : std::vector{item}) {
      inner.key = item.key;
      assignments.push_back({.items = {inner}, .source = inner.source, .line = inner.line});
    }
  }
  return assignments;
}

void add_change(std::vector<SettingValue>& changes, SettingValue change) {
  constexpr std::size_t most_changes = 4096;
  std::erase_if(changes, [&](const SettingValue& earlier) { return same_key(earlier, change); });
  if (changes.size() >= most_changes) {
    throw InputError(fmt::format("a rig takes changes to at most {} keys", most_changes));
  }
  changes.push_back(std::move(change));
}

std::vector<std::string> names_in(const SettingValue& rig, std::string_view array) {
  std::vector<std::string> names;
  if (const SettingValue* tables = rig.find(array); tables != nullptr && tables->kind == Kind::array) {
    for (const SettingValue& table : tables->items) {
      names.push_back(table.text_of("name"));
    }
  }
  return names;
}

bool concerns(const SettingValue& rig, const std::string& change) {
  const SettingValue parsed = parse_assignment(change);
  if (const SettingValue* views = view_part(parsed)) {
    return std::ranges::all_of(views->items, [&](const SettingValue& item) {
      return item.kind != Kind::table || find_view_table(rig, item.key);
    });
  }
  const SettingValue* part = named_part(parsed);
  return part == nullptr || is_implied_isp(rig, parsed) ||
         std::ranges::count(names_in(rig, parsed.items.front().key), part->key) > 0;
}

SettingValue with_defaults(SettingValue rig) {
  const SettingValue* defaults = rig.find("defaults");
  if (SettingValue* cameras = rig.find("camera"); cameras != nullptr && defaults != nullptr) {
    for (SettingValue& camera : cameras->items) {
      camera.fill_from(*defaults);
    }
  }
  return rig;
}

}  // namespace chorus
