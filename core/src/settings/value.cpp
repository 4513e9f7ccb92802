#include "core/internal/settings/value.hpp"

#include <algorithm>
#include <utility>

#include <fmt/core.h>

#include "chorus/core/error.hpp"
#include "core/internal/base/text.hpp"

namespace chorus {

const SettingValue* SettingValue::find(std::string_view name) const {
  const auto found = std::ranges::find(items, name, &SettingValue::key);
  return kind == Kind::table && found != items.end() ? &*found : nullptr;
}

SettingValue* SettingValue::find(std::string_view name) {
  return const_cast<SettingValue*>(std::as_const(*this).find(name));
}

std::string SettingValue::text_of(std::string_view name) const {
  const SettingValue* value = find(name);
  return value != nullptr ? value->text : "";
}

SettingValue& SettingValue::table(const std::string& name) {
  if (find(name) == nullptr) {
    set(name, {});
  }
  return *find(name);
}

void SettingValue::set(const std::string& name, SettingValue value) {
  value.key = name;
  value.source = value.source ? value.source : source;
  SettingValue* own = find(name);
  (own != nullptr ? *own : items.emplace_back()) = std::move(value);
}

void SettingValue::erase(std::string_view name) {
  std::erase_if(items, [&](const SettingValue& item) { return item.key == name; });
}

std::string SettingValue::shown() const {
  constexpr std::size_t longest = 60;
  switch (kind) {
    case Kind::number:
      return fmt::format("{}", number);
    case Kind::text:
      return in_quotes(hide_secrets(text));
    case Kind::flag:
      return flag ? "true" : "false";
    case Kind::date:
      return "(a date)";
    case Kind::table:
      return "{...}";
    case Kind::array:
      break;
  }
  std::string list;
  for (const SettingValue& item : items) {
    list += list.empty() ? "" : ", ";
    if (list.size() > longest) {
      return "[" + list + "...]";
    }
    list += item.shown();
  }
  return "[" + list + "]";
}

std::string SettingValue::place() const {
  const std::string label = source ? printable(source->label) : "settings";
  return line > 0 ? fmt::format("{}:{}", label, line) : label;
}

void SettingValue::fill_from(const SettingValue& defaults) {
  if (kind != Kind::table || defaults.kind != Kind::table) {
    return;
  }
  for (const SettingValue& fallback : defaults.items) {
    if (SettingValue* own = find(fallback.key)) {
      own->fill_from(fallback);
    } else {
      items.push_back(fallback);
    }
  }
}

void SettingValue::overwrite_with(const SettingValue& changes) {
  for (const SettingValue& change : changes.items) {
    SettingValue* own = find(change.key);
    if (change.kind == Kind::text && change.text.empty()) {
      erase(change.key);
    } else if (own == nullptr && change.kind == Kind::table) {
      items.push_back({.key = change.key, .source = change.source, .line = change.line});
      items.back().overwrite_with(change);
    } else if (own == nullptr) {
      items.push_back(change);
    } else if (own->kind == Kind::table && change.kind == Kind::table) {
      own->overwrite_with(change);
    } else {
      *own = change;
    }
  }
}

void SettingsReport::throw_if_mistaken() const {
  if (!mistakes.empty()) {
    throw InputError(mistakes);
  }
}

void read_settings(const SettingValue& table, const Section::Body& body) {
  SettingsReport report;
  Section section(table, report);
  body(section);
  section.finish();
  report.throw_if_mistaken();
}

std::vector<SettingEntry> describe_settings(const Section::Body& body) {
  const SettingValue nothing;
  SettingsReport report{.describing = true};
  Section section(nothing, report);
  body(section);
  return std::move(report.entries);
}

void read_version(Section& file, int newest) {
  int version = 1;
  if (file.integer({"version", "The version of the file's format."}, version, {1, 1000}) && version > newest) {
    file.refuse("version", fmt::format("is newer than this Chorus, which reads up to version {}", newest));
  }
}

bool load_or_refuse(Section& section, std::string_view key, const std::function<void()>& load) {
  try {
    load();
    return true;
  } catch (const InputError& error) {
    section.refuse(key, fmt::format("cannot be used: {}", error.what()));
    return false;
  }
}

}  // namespace chorus
