#include <algorithm>

#include <fmt/format.h>

#include "core/internal/settings/toml.hpp"

namespace chorus {
namespace {

std::string toml_key(const std::string& key) {
  const bool bare = !key.empty() && std::ranges::all_of(key, [](unsigned char letter) {
    return letter < 128 && (std::isalnum(letter) != 0 || letter == '_' || letter == '-');
  });
  return bare ? key : toml_text(key);
}

bool is_table(const SettingValue& value) { return value.kind == SettingValue::Kind::table; }
bool holds(const SettingValue& value, SettingValue::Kind kind) {
  return value.kind == SettingValue::Kind::array && !value.items.empty() &&
         std::ranges::all_of(value.items, [&](const SettingValue& item) { return item.kind == kind; });
}

void append_table(const SettingValue& table, const std::string& path, std::string& text) {
  for (const SettingValue& item : table.items) {
    if (holds(item, SettingValue::Kind::array) && item.items.size() > 3) {
      text += toml_key(item.key) + " = [\n";
      for (const SettingValue& row : item.items) {
        text += "  " + toml_value(row) + ",\n";
      }
      text += "]\n";
    } else if (!is_table(item) && !holds(item, SettingValue::Kind::table)) {
      text += fmt::format("{} = {}\n", toml_key(item.key), toml_value(item));
    }
  }
  for (const SettingValue& item : table.items) {
    const std::string inner = path + toml_key(item.key);
    if (is_table(item)) {
      text += fmt::format("\n[{}]\n", inner);
      append_table(item, inner + ".", text);
    } else if (holds(item, SettingValue::Kind::table)) {
      for (const SettingValue& each : item.items) {
        text += fmt::format("\n[[{}]]\n", inner);
        append_table(each, inner + ".", text);
      }
    }
  }
}

}  // namespace

std::string toml_text(std::string_view text) {
  std::string quoted = "\"";
  for (const char letter : text) {
    const auto code = static_cast<unsigned char>(letter);
    if (letter == '"' || letter == '\\') {
      quoted += '\\';
    }
    quoted += code < 0x20 || code == 0x7F ? fmt::format("\\u{:04X}", code) : std::string(1, letter);
  }
  return quoted + '"';
}

std::string toml_value(const SettingValue& value) {
  if (value.kind == SettingValue::Kind::text) {
    return toml_text(value.text);
  }
  if (value.kind != SettingValue::Kind::array && value.kind != SettingValue::Kind::table) {
    return value.shown();
  }
  std::vector<std::string> items;
  items.reserve(value.items.size());
  for (const SettingValue& item : value.items) {
    items.push_back((is_table(value) ? toml_key(item.key) + " = " : "") + toml_value(item));
  }
  return fmt::format(fmt::runtime(is_table(value) ? "{{ {} }}" : "[{}]"), fmt::join(items, ", "));
}

std::string toml_document(const SettingValue& table) {
  std::string text;
  append_table(table, "", text);
  return text;
}

}  // namespace chorus
