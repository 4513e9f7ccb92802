#include "core/internal/settings/toml.hpp"

#include <algorithm>
#include <cctype>

#include <fmt/core.h>
#include <toml++/toml.h>

#include "chorus/core/error.hpp"
#include "core/internal/base/files.hpp"
#include "core/internal/base/text.hpp"

namespace chorus {
namespace {

using Kind = SettingValue::Kind;
using SourcePointer = std::shared_ptr<const SettingsSource>;

SettingValue convert(const toml::node& node, const SourcePointer& source, bool with_lines, int depth = 0) {
  SettingValue value{.source = source, .line = with_lines ? static_cast<int>(node.source().begin.line) : 0};
  if (depth > deepest_nesting) {
    throw InputError(fmt::format("{}: is nested more than {} deep", value.place(), deepest_nesting));
  }
  if (const toml::table* table = node.as_table()) {
    for (const auto& [key, item] : *table) {
      value.items.push_back(convert(item, source, with_lines, depth + 1));
      value.items.back().key = key.str();
    }
    std::ranges::stable_sort(value.items, {}, &SettingValue::line);
  } else if (const toml::array* array = node.as_array()) {
    value.kind = Kind::array;
    for (const toml::node& item : *array) {
      value.items.push_back(convert(item, source, with_lines, depth + 1));
    }
  } else if (node.is_number()) {
    value.kind = Kind::number;
    value.number = node.is_integer() ? static_cast<double>(node.as_integer()->get()) : node.as_floating_point()->get();
  } else if (node.is_string()) {
    value.kind = Kind::text;
    value.text = node.as_string()->get();
  } else {
    value.kind = node.is_boolean() ? Kind::flag : Kind::date;
    value.flag = node.value_or(false);
  }
  return value;
}

// The length of the comment or string with which `text` begins.
std::size_t quoted_length(std::string_view text) {
  const char mark = text.front();
  const std::string triple(3, mark);
  const std::string_view end = mark == '#' ? "\n" : text.substr(0, text.starts_with(triple) ? 3 : 1);
  std::size_t at = end.size();
  while (at < text.size() && !text.substr(at).starts_with(end)) {
    at += mark == '"' && text[at] == '\\' ? 2 : 1;
  }
  return std::min(text.size(), end.size() == 3 ? text.find_first_not_of(mark, at) : mark == '#' ? at : at + 1);
}

// The parser limits brackets, but follows a dotted key until its stack runs out.
toml::table parse_bounded(std::string_view text, const SettingsSource& source) {
  int dots = 0;
  for (std::size_t at = 0; at < text.size();) {
    const char letter = text[at];
    dots = letter == '=' || letter == ',' || letter == '\n' ? 0 : dots + (letter == '.' ? 1 : 0);
    if (dots > deepest_nesting) {
      throw InputError(fmt::format("{}:{}: is nested more than {} deep", printable(source.label),
                                   std::ranges::count(text.substr(0, at), '\n') + 1, deepest_nesting));
    }
    at += letter == '#' || letter == '"' || letter == '\'' ? quoted_length(text.substr(at)) : 1;
  }
  return toml::parse(text);
}

// The parser's message for a decimal comma does not name it.
std::string hint_at(std::string_view text, toml::source_position position) {
  for (toml::source_index line = 1; line < position.line; ++line) {
    text.remove_prefix(std::min(text.size(), text.find('\n') + 1));
  }
  text = text.substr(0, text.find('\n'));
  const auto digit = [&](std::size_t i) {
    return i < text.size() && std::isdigit(static_cast<unsigned char>(text[i]));
  };
  for (std::size_t comma = text.find(','); comma != std::string_view::npos; comma = text.find(',', comma + 1)) {
    if (digit(comma - 1) && digit(comma + 1)) {
      return "; a decimal comma must be written as a point";
    }
  }
  return text.find('\\') != std::string_view::npos ? "; write a path with forward slashes" : "";
}

// Splits at dots and stops at `=`, except within double quotes, where `\"` and `\\` are TOML's escapes.
// Leaves the value in `text`.
std::vector<std::string> take_key(std::string_view& text) {
  std::vector<std::string> parts(1);
  for (bool quoting = false; !text.empty();) {
    const char letter = text.front();
    text.remove_prefix(1);
    if (letter == '"') {
      quoting = !quoting;
    } else if (quoting && letter == '\\' && (text.starts_with('"') || text.starts_with('\\'))) {
      parts.back() += text.front();
      text.remove_prefix(1);
    } else if (!quoting && letter == '=') {
      parts.back().erase(parts.back().find_last_not_of(' ') + 1);
      return parts;
    } else if (!quoting && letter == '.') {
      parts.emplace_back();
    } else {
      parts.back() += letter;
    }
  }
  return {};
}

SettingValue parse_value(std::string_view text, const SourcePointer& source) {
  text.remove_prefix(std::min(text.size(), text.find_first_not_of(' ')));
  try {
    const toml::table table = parse_bounded(fmt::format("value = {}", text), *source);
    SettingValue value = convert(*table.get("value"), source, false);
    if (table.size() == 1 && value.kind != Kind::date) {
      return value;
    }
  } catch (const toml::parse_error&) {
    // A bare word or path.
  }
  return {.kind = Kind::text, .text = std::string(text), .source = source};
}

}  // namespace

SettingValue parse_toml(std::string_view text, SettingsSource source) {
  const auto shared = std::make_shared<const SettingsSource>(std::move(source));
  try {
    return convert(parse_bounded(text, *shared), shared, true);
  } catch (const toml::parse_error& error) {
    const toml::source_position position = error.source().begin;
    throw InputError(fmt::format("{}:{}: {}{}", printable(shared->label), position.line, printable(error.description()),
                                 hint_at(text, position)));
  }
}

SettingValue read_toml(const std::filesystem::path& path) {
  return parse_toml(read_text(path), {path.string(), path.parent_path()});
}

SettingValue parse_assignment(std::string_view assignment, bool remote) {
  const auto source =
      std::make_shared<const SettingsSource>(SettingsSource{fmt::format("--set {}", assignment), {}, remote});
  std::vector<std::string> parts = take_key(assignment);
  if (parts.empty() || std::ssize(parts) > deepest_nesting || std::ranges::count(parts, "") > 0) {
    throw InputError(fmt::format("{}: must be KEY=VALUE, such as group.mode=shared", printable(source->label)));
  }
  SettingValue value = parse_value(assignment, source);
  for (; !parts.empty(); parts.pop_back()) {
    value.key = parts.back();
    SettingValue table{.source = source};
    table.items.push_back(std::move(value));
    value = std::move(table);
  }
  return value;
}

}  // namespace chorus
