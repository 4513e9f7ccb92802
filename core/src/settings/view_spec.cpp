#include "core/internal/settings/view_spec.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "chorus/core/error.hpp"
#include "core/internal/base/text.hpp"
#include "core/internal/geometry/vector.hpp"

namespace chorus {
namespace {

template <typename Value>
std::span<Value> tables_of(Value* views) {
  if (views != nullptr && views->kind == SettingValue::Kind::array) {
    return views->items;
  }
  return {views, views != nullptr && views->kind == SettingValue::Kind::table ? 1U : 0U};
}

}  // namespace

std::string_view to_string(ViewSpec::Type type) {
  constexpr std::array names{"surface", "bowl", "camera"};
  return names.at(static_cast<std::size_t>(type));
}

std::optional<std::pair<std::string_view, std::string_view>> broken_rule(const Viewpoint& viewpoint) {
  constexpr double nearest = 0.01;
  constexpr double furthest = 2000;
  if (!(viewpoint.eye.z >= nearest)) {
    return {{"eye", "must lie above the ground"}};
  }
  if (!(length(viewpoint.eye) < furthest && length(viewpoint.target) < furthest)) {
    return {{length(viewpoint.eye) < furthest ? "target" : "eye", "must lie within 2 km of the vehicle"}};
  }
  if (length(viewpoint.target - viewpoint.eye) < nearest) {
    return {{"target", "must lie apart from the eye"}};
  }
  if (!(viewpoint.fov_deg >= 5 && viewpoint.fov_deg <= 160)) {
    return {{"fov_deg", "must be between 5 and 160"}};
  }
  return std::nullopt;
}

std::span<SettingValue> view_tables(SettingValue& rig) { return tables_of(rig.find("view")); }
std::span<const SettingValue> view_tables(const SettingValue& rig) { return tables_of(rig.find("view")); }

std::optional<std::size_t> find_view_table(const SettingValue& rig, std::string_view name) {
  const std::span<const SettingValue> tables = view_tables(rig);
  for (std::size_t view = 0; view < tables.size(); ++view) {
    if (name == first_view_name || tables[view].text_of("name") == name) {
      return view;
    }
  }
  return std::nullopt;
}

std::size_t find_view(std::span<const ViewSpec> views, std::string_view name) {
  std::vector<std::string> names;
  for (const ViewSpec& view : views) {
    if (name == first_view_name || view.name == name) {
      return names.size();
    }
    names.push_back(view.name);
  }
  throw InputError(fmt::format("there is no view {}{}", in_quotes(name), did_you_mean(name, names)));
}

}  // namespace chorus
