#include "group/src/rig/inactive_keys.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "core/internal/base/text.hpp"
#include "core/internal/settings/toml.hpp"

namespace chorus {

KeyList keys_in(const std::string& table, const KeyList& keys) {
  KeyList paths(keys.size());
  std::ranges::transform(keys, paths.begin(), [&](const std::string& key) { return table + "." + key; });
  return paths;
}

const SettingValue* find_dotted(const SettingValue& table, std::string_view path) {
  const std::size_t dot = path.find('.');
  const SettingValue* value = table.find(path.substr(0, dot));
  return value == nullptr || dot == std::string_view::npos ? value : find_dotted(*value, path.substr(dot + 1));
}

const SettingValue& camera_table(const RigSpec& rig, std::size_t camera) {
  return rig.resolved.find("camera")->items[camera];
}

bool has_source_type(const RigSpec& rig, std::size_t camera, std::string_view type) {
  return lower_case(camera_table(rig, camera).find("source")->text_of("type")) == type;
}

InactiveKeys::InactiveKeys(const RigSpec& rig, const SettingValue& table, std::string subject)
    : rig_(rig), table_(table), subject_(std::move(subject)) {}

bool InactiveKeys::is_given(std::string_view key) const {
  const SettingValue* value = find_dotted(table_, key);
  return value != nullptr && std::ranges::none_of(rig_.origin.tunings, [&](const auto& tuning) {
           const SettingValue* filled_in = find_dotted(tuning.second, key);
           return filled_in != nullptr && filled_in->source == value->source;
         });
}

bool InactiveKeys::is_reported(const std::string& key) const {
  return std::ranges::any_of(
      reported_, [&](const std::string& earlier) { return key == earlier || key.starts_with(earlier + "."); });
}

KeyList InactiveKeys::all_of(const std::string& table, const KeyList& except) const {
  KeyList keys;
  if (const SettingValue* found = find_dotted(table_, table)) {
    for (const SettingValue& item : found->items) {
      if (std::ranges::count(except, item.key) == 0) {
        keys.push_back(item.key);
      }
    }
  }
  return keys_in(table, keys);
}

KeyList InactiveKeys::unlike(std::size_t other_camera, KeyList keys) const {
  std::erase_if(keys, [&](const std::string& key) {
    const SettingValue* own = find_dotted(table_, key);
    const SettingValue* other = find_dotted(camera_table(rig_, other_camera), key);
    return own != nullptr && other != nullptr && toml_value(*own) == toml_value(*other);
  });
  return keys;
}

void InactiveKeys::when(bool holds, std::string_view reason, const KeyList& keys) {
  limited_when(holds, reason, keys, {});
}

void InactiveKeys::limited_when(bool holds, std::string_view reason, const KeyList& keys, std::string_view effect) {
  KeyList given;
  std::ranges::copy_if(keys, std::back_inserter(given),
                       [&](const std::string& key) { return holds && is_given(key) && !is_reported(key); });
  if (given.empty()) {
    return;
  }
  std::string list = given.back();
  if (given.size() > 1) {
    list = fmt::format("{} and {}", fmt::join(given.begin(), given.end() - 1, ", "), list);
  }
  const std::string_view nothing = given.size() > 1 ? "do nothing" : "does nothing";
  warnings_.push_back(fmt::format("{}: {} {}, so {} {}", find_dotted(table_, given.front())->place(), subject_, reason,
                                  printable(list), effect.empty() ? nothing : effect));
  reported_.insert(reported_.end(), given.begin(), given.end());
}

}  // namespace chorus
