#include "apps/gstreamer/src/properties.hpp"

#include <algorithm>
#include <charconv>

#include <fmt/core.h>

#include "chorus/core/error.hpp"
#include "core/internal/settings/toml.hpp"
#include "group/internal/revise.hpp"

namespace chorus {
namespace {

using PropertyKind = Property::Kind;

/// GLib keeps the type and its values for ever.
GType enum_type_of(const Property& property) {
  const std::string name = fmt::format("Chorus-{}", property.name);
  if (const GType known = g_type_from_name(name.c_str()); known != 0) {
    return known;
  }
  auto* values = g_new0(GEnumValue, property.words.size() + 2);
  values[0] = {0, "As the rig says", "rig"};
  for (std::size_t word = 0; word < property.words.size(); ++word) {
    values[word + 1] = {static_cast<int>(word + 1), property.words[word], property.words[word]};
  }
  return g_enum_register_static(name.c_str(), values);
}

/// Splits at each semicolon or line end that is not within quotes.
std::vector<std::string> split_settings(std::string_view text) {
  std::vector<std::string> parts(1);
  char quote = 0;
  bool escaped = false;
  for (const char letter : text) {
    if (quote == 0 && (letter == ';' || letter == '\n')) {
      parts.emplace_back();
      continue;
    }
    parts.back() += letter;
    if (!escaped && (letter == '"' || letter == '\'') && (quote == 0 || quote == letter)) {
      quote = quote == 0 ? letter : '\0';
    }
    escaped = !escaped && quote == '"' && letter == '\\';
  }
  for (std::string& part : parts) {
    constexpr std::string_view blanks = " \t\r";
    part.erase(part.find_last_not_of(blanks) + 1);
    part.erase(0, part.find_first_not_of(blanks));
  }
  std::erase(parts, "");
  return parts;
}

}  // namespace

std::vector<Property> rig_properties_and(const std::vector<Property>& own) {
  const StitchSettings usual;
  std::vector<Property> all{
      {"rig", "The path of the rig file", PropertyKind::text, false},
      {"settings", "Changes to the rig, as KEY=VALUE with semicolons between them", PropertyKind::text},
      {"mode",
       "How the cameras act together",
       PropertyKind::choice,
       true,
       "group.mode",
       {},
       0,
       {"independent", "shared", "follow", "stitch"}},
      {"max-gain-ev",
       "The largest plain gain, either way, that may match a camera",
       PropertyKind::number,
       true,
       "group.stitch.max_gain_ev",
       {0, 6},
       usual.max_gain_ev},
      {"local-exposure",
       "How far each part of the view keeps its own exposure",
       PropertyKind::number,
       true,
       "group.stitch.local_exposure",
       {0, 1},
       usual.local_exposure}};
  all.insert(all.end(), own.begin(), own.end());
  return all;
}

GParamSpec* param_spec_of(const Property& property) {
  const char* name = property.name;
  const char* meaning = property.meaning;
  const bool controllable = property.live && property.kind == PropertyKind::number;
  const auto flags = static_cast<GParamFlags>(static_cast<int>(G_PARAM_READWRITE) | G_PARAM_STATIC_STRINGS |
                                              (property.live ? GST_PARAM_MUTABLE_PLAYING : GST_PARAM_MUTABLE_READY) |
                                              (controllable ? GST_PARAM_CONTROLLABLE : 0));
  const auto [low, high] = property.range;
  switch (property.kind) {
    case PropertyKind::text:
      return g_param_spec_string(name, name, meaning, nullptr, flags);
    case PropertyKind::choice:
      return g_param_spec_enum(name, name, meaning, enum_type_of(property), 0, flags);
    case PropertyKind::number:
      return g_param_spec_double(name, name, meaning, low, high, property.fallback, flags);
    case PropertyKind::whole:
      return g_param_spec_int(name, name, meaning, static_cast<int>(low), static_cast<int>(high),
                              static_cast<int>(property.fallback), flags);
    case PropertyKind::nanoseconds:
      return g_param_spec_uint64(name, name, meaning, static_cast<guint64>(low), static_cast<guint64>(high),
                                 static_cast<guint64>(property.fallback), flags);
    case PropertyKind::flag:
      break;
  }
  return g_param_spec_boolean(name, name, meaning, FALSE, flags);
}

const Property& PropertyValues::find(std::string_view name) const {
  return *std::ranges::find(properties_, name, &Property::name);
}

void PropertyValues::set(std::string_view name, const GValue& value) {
  Value own;
  if (const PropertyKind kind = find(name).kind; kind == PropertyKind::text) {
    own = g_value_get_string(&value) != nullptr ? g_value_get_string(&value) : "";
  } else if (kind == PropertyKind::choice || kind == PropertyKind::flag) {
    own = 1.0 * (kind == PropertyKind::choice ? g_value_get_enum(&value) : g_value_get_boolean(&value));
  } else {
    GValue number{};
    g_value_transform(&value, g_value_init(&number, G_TYPE_DOUBLE));
    own = g_value_get_double(&number);
  }
  const std::scoped_lock lock(mutex_);
  given_.insert_or_assign(std::string(name), std::move(own));
}

void PropertyValues::get(std::string_view name, GValue& value) const {
  const std::scoped_lock lock(mutex_);
  if (const PropertyKind kind = find(name).kind; kind == PropertyKind::text) {
    g_value_set_string(&value, text(name).empty() ? nullptr : text(name).c_str());
  } else if (kind == PropertyKind::choice) {
    g_value_set_enum(&value, static_cast<int>(number(name)));
  } else if (kind == PropertyKind::flag) {
    g_value_set_boolean(&value, static_cast<gboolean>(number(name)));
  } else {
    GValue own{};
    g_value_set_double(g_value_init(&own, G_TYPE_DOUBLE), number(name));
    g_value_transform(&own, &value);
  }
}

void PropertyValues::show(std::string_view name, double value) {
  const std::scoped_lock lock(mutex_);
  shown_.insert_or_assign(std::string(name), value);
}

std::string PropertyValues::text(std::string_view name) const {
  const std::scoped_lock lock(mutex_);
  const auto found = given_.find(name);
  return found != given_.end() ? std::get<std::string>(found->second) : "";
}

std::optional<double> PropertyValues::given_number(std::string_view name) const {
  const std::scoped_lock lock(mutex_);
  const auto found = given_.find(name);
  return found != given_.end() ? std::optional(std::get<double>(found->second)) : std::nullopt;
}

double PropertyValues::number(std::string_view name) const {
  const std::scoped_lock lock(mutex_);
  const auto shown = shown_.find(name);
  return given_number(name).value_or(shown != shown_.end() ? shown->second : find(name).fallback);
}

std::filesystem::path PropertyValues::rig_path() const {
  if (text("rig").empty()) {
    throw InputError("the property \"rig\" must name a rig file");
  }
  return text("rig");
}

std::string PropertyValues::key_of(const Property& property) const {
  if (property.key.find('.') != std::string_view::npos) {
    return std::string(property.key);
  }
  return text("view").empty() ? fmt::format("view.{}", property.key)
                              : fmt::format("view.{}.{}", toml_text(text("view")), property.key);
}

std::vector<std::string> PropertyValues::rig_changes() const {
  const std::scoped_lock lock(mutex_);
  std::vector<std::string> changes = split_settings(text("settings"));
  for (const Property& property : properties_) {
    const std::optional<double> value = property.key.empty() ? std::nullopt : given_number(property.name);
    if (value && property.kind == PropertyKind::number) {
      changes.push_back(fmt::format("{}={}", key_of(property), *value));
    } else if (value && *value > 0) {
      changes.push_back(
          fmt::format("{}={}", key_of(property), property.words.at(static_cast<std::size_t>(*value) - 1)));
    }
  }
  return changes;
}

void PropertyValues::show_keys_of(const Rig& rig) {
  for (const Property& property : properties_) {
    if (property.kind == PropertyKind::number && !property.key.empty()) {
      const std::string text = rig.get(key_of(property));
      double value = property.fallback;
      std::from_chars(text.data(), text.data() + text.size(), value);
      show(property.name, value);
    }
  }
}

Rig with_other_changes(const Rig& rig, std::span<const std::string> changes) {
  RigOrigin origin = rig.spec().origin;
  origin.changes.clear();
  return revise(rig, with_changes(std::move(origin), changes, false));
}

}  // namespace chorus
