#include <algorithm>
#include <cmath>
#include <limits>

#include <fmt/format.h>

#include "chorus/core/settings.hpp"
#include "core/internal/base/text.hpp"
#include "core/internal/settings/section_values.hpp"

namespace chorus {
namespace {

using Kind = SettingValue::Kind;

bool is_number(const SettingValue& value, Range range) {
  return value.kind == Kind::number && value.number >= range.low && value.number <= range.high;
}

bool is_whole(const SettingValue& value, Range range) {
  return is_number(value, range) && value.number == std::floor(value.number);
}

bool has_count(const SettingValue& value, Range count) {
  const auto size = static_cast<double>(value.items.size());
  return value.kind == Kind::array && size >= count.low && size <= count.high;
}

bool is_list(const SettingValue& value, Range count, Range range) {
  return has_count(value, count) &&
         std::ranges::all_of(value.items, [&](const SettingValue& item) { return is_number(item, range); });
}

std::vector<double> to_list(const SettingValue& value) {
  std::vector<double> list;
  list.reserve(value.items.size());
  for (const SettingValue& item : value.items) {
    list.push_back(item.number);
  }
  return list;
}

std::string between(Range range) { return fmt::format("between {} and {}", range.low, range.high); }
std::string span(Range range) { return fmt::format("{} to {}", range.low, range.high); }
std::string amount(Range count) { return count.low == count.high ? fmt::format("{}", count.low) : span(count); }

std::string number_rule(const SettingValue& value, const std::string& rule) {
  if (value.kind == Kind::number) {
    return "must be " + rule;
  }
  const bool comma = value.text.find(',') != std::string::npos;
  return comma ? "must be a number, with a point in place of a decimal comma" : "must be a number, " + rule;
}

}  // namespace

Section::Section(const SettingValue& table, SettingsReport& report, std::string subject, std::string prefix)
    : table_(&table),
      report_(&report),
      subject_(std::move(subject)),
      prefix_(std::move(prefix)),
      mistakes_on_entry_(report.causes.size()) {}

const SettingValue* Section::find(const Key& key, const std::string& type, const std::string& fallback) {
  known_.emplace_back(key.name);
  if (describing()) {
    report_->entries.push_back(
        {prefix_, std::string(key.name), type, key.required ? "required" : fallback, kind_ + std::string(key.meaning)});
    return nullptr;
  }
  const SettingValue* value = table_->find(key.name);
  if (value == nullptr && key.required) {
    report(*table_, fmt::format("{}{} is required", prefix_, key.name));
  }
  return value;
}

bool Section::check(const Key& key, bool holds, const std::string& rule) {
  if (!holds) {
    refuse(key.name, rule);
  }
  return holds;
}

bool Section::number(const Key& key, double& value, Range range) {
  std::optional<double> read = value;
  const bool given = number(key, read, range);
  value = *read;
  return given;
}

bool Section::number(const Key& key, std::optional<double>& value, Range range) {
  const SettingValue* given = find(key, span(range), value ? fmt::format("{}", *value) : "");
  if (given == nullptr || !check(key, is_number(*given, range), number_rule(*given, between(range)))) {
    return false;
  }
  value = given->number;
  return true;
}

bool Section::integer(const Key& key, int& value, Range range) {
  const bool has_default = value >= range.low && value <= range.high;
  const SettingValue* given = find(key, "whole, " + span(range), has_default ? fmt::format("{}", value) : "");
  if (given == nullptr || !check(key, is_whole(*given, range), "must be a whole number " + between(range))) {
    return false;
  }
  value = static_cast<int>(given->number);
  return true;
}

bool Section::integer(const Key& key, std::uint32_t& value) {
  constexpr Range range{0, std::numeric_limits<std::uint32_t>::max()};
  const SettingValue* given = find(key, "whole, 32 bits", fmt::format("{}", value));
  if (given == nullptr || !check(key, is_whole(*given, range), "must be a whole number " + between(range))) {
    return false;
  }
  value = static_cast<std::uint32_t>(given->number);
  return true;
}

bool Section::flag(const Key& key, bool& value) {
  const SettingValue* given = find(key, "true or false", value ? "true" : "false");
  if (given == nullptr || !check(key, given->kind == Kind::flag, "must be true or false, without quotes")) {
    return false;
  }
  value = given->flag;
  return true;
}

bool Section::text(const Key& key, std::string& value) {
  const SettingValue* given = find(key, "text", value);
  if (given == nullptr || !check(key, given->kind == Kind::text && !given->text.empty(), "must be text, not empty") ||
      !check(key, given->text.find(unknown_character) == std::string::npos, "is not Unicode; save the file as UTF-8") ||
      !check(key, printable(given->text) == given->text, "must not hold control characters")) {
    return false;
  }
  value = given->text;
  return true;
}

bool Section::texts(const Key& key, std::vector<std::string>& values) {
  const SettingValue* given = find(key, "list of text", "");
  const auto is_text = [](const SettingValue& item) { return item.kind == Kind::text; };
  if (given == nullptr ||
      !check(key, given->kind == Kind::array && std::ranges::all_of(given->items, is_text), "must be a list of text")) {
    return false;
  }
  values.clear();
  for (const SettingValue& item : given->items) {
    values.push_back(item.text);
  }
  return true;
}

bool Section::path(const Key& key, std::filesystem::path& value) {
  if (describing()) {
    return find(key, "path", "") != nullptr;
  }
  std::string written;
  if (!text(key, written)) {
    return false;
  }
  const SettingValue& given = *table_->find(key.name);
  if (!check(key, !given.source->remote, "names a file, which a remote request cannot do")) {
    return false;
  }
  given.is_path = true;
  value = given.source->folder / written;
  return true;
}

bool Section::size(const Key& key, Size& value, Range range) {
  const SettingValue* given = find(key, "[width, height], " + span(range),
                                   value.width > 0 ? fmt::format("[{}, {}]", value.width, value.height) : "");
  if (given == nullptr ||
      !check(key, has_count(*given, {2, 2}) && is_whole(given->items[0], range) && is_whole(given->items[1], range),
             "must be [width, height], whole numbers " + between(range))) {
    return false;
  }
  value = {static_cast<int>(given->items[0].number), static_cast<int>(given->items[1].number)};
  return true;
}

bool Section::interval(const Key& key, Range& value, Range range) {
  const SettingValue* given = find(key, "[low, high], " + span(range),
                                   value.low < value.high ? fmt::format("[{}, {}]", value.low, value.high) : "");
  if (given == nullptr ||
      !check(key, is_list(*given, {2, 2}, range) && given->items[0].number <= given->items[1].number,
             fmt::format("must be two numbers {}, the lower first", between(range)))) {
    return false;
  }
  value = {given->items[0].number, given->items[1].number};
  return true;
}

bool Section::numbers(const Key& key, std::vector<double>& values, Range count, Range range) {
  const std::string type = fmt::format("{} numbers {}", amount(count), between(range));
  const SettingValue* given = find(key, type, values.empty() ? "" : fmt::format("[{}]", fmt::join(values, ", ")));
  if (given == nullptr || !check(key, is_list(*given, count, range), "must be a list of " + type)) {
    return false;
  }
  values = to_list(*given);
  return true;
}

bool Section::rows(const Key& key, std::vector<std::vector<double>>& values, Range count, Range columns, Range range) {
  const std::string type = fmt::format("{} rows of {} numbers", amount(count), amount(columns));
  const SettingValue* given = find(key, type, "");
  const auto is_row = [&](const SettingValue& row) {
    return is_list(row, columns, range) && row.items.size() == given->items[0].items.size();
  };
  if (given == nullptr || !check(key, has_count(*given, count) && std::ranges::all_of(given->items, is_row),
                                 fmt::format("must be {} {}, all of one length", type, between(range)))) {
    return false;
  }
  values.clear();
  std::ranges::transform(given->items, std::back_inserter(values), to_list);
  return true;
}

bool Section::rgb(const Key& key, Rgb& value, Range range) {
  std::vector<double> read{value.r, value.g, value.b};
  const bool given = numbers(key, read, {3, 3}, range);
  value = Rgb::of(read[0], read[1], read[2]);
  return given;
}

bool Section::matrix(const Key& key, Matrix3& value, Range range) {
  std::vector<std::vector<double>> read;
  if (!rows(key, read, {3, 3}, {3, 3}, range)) {
    return false;
  }
  for (std::size_t row = 0; row < 3; ++row) {
    std::ranges::copy(read[row], value[row].begin());
  }
  return true;
}

bool Section::keyword(const Key& key, std::size_t& index, const std::vector<std::string_view>& words) {
  const SettingValue* given =
      find(key, fmt::format("`{}`", fmt::join(words, "`, `")), index < words.size() ? std::string(words[index]) : "");
  if (given == nullptr) {
    return false;
  }
  const auto found = std::ranges::find(words, lower_case(given->text), lower_case);
  index = static_cast<std::size_t>(found - words.begin());
  return check(key, found != words.end(), fmt::format("must be one of: {}", fmt::join(words, ", ")));
}

bool Section::table(const Key& key, const Body& body) {
  const SettingValue* given = find(key, "table", "");
  if (!describing() && (given == nullptr || !check(key, given->kind == Kind::table, "must be a table"))) {
    return false;
  }
  Section nested(describing() ? *table_ : *given, *report_, subject_, fmt::format("{}{}.", prefix_, key.name));
  body(nested);
  nested.finish();
  return !describing() && nested.sound();
}

void Section::tables(const Key& key, std::size_t most, const Body& body) {
  const SettingValue* given = find(key, "array of tables", "");
  const std::string path = fmt::format("{}{}", prefix_, key.name);
  if (describing()) {
    Section nested(*table_, *report_, {}, path + ".");
    body(nested);
  }
  const auto is_table = [](const SettingValue& item) { return item.kind == Kind::table; };
  if (given == nullptr ||
      !check(key, given->kind == Kind::array && std::ranges::all_of(given->items, is_table),
             fmt::format("must be an array of tables, each written [[{}]]", path)) ||
      !check(key, given->items.size() <= most, fmt::format("may have at most {} entries", most))) {
    return;
  }
  std::size_t number = 0;
  for (const SettingValue& item : given->items) {
    const std::string name = item.text_of("name");
    ++number;
    Section nested(item, *report_,
                   fmt::format("{}{} {}: ", subject_, path, name.empty() ? std::to_string(number) : in_quotes(name)));
    body(nested);
    nested.finish();
  }
}

void Section::when(bool applies, std::string_view kind, const Body& body) {
  if (applies || describing()) {
    const std::string outer = std::exchange(kind_, fmt::format("*{}:* ", kind));
    body(*this);
    kind_ = outer;
  }
}

bool Section::has(std::string_view name) const { return table_->find(name) != nullptr; }
bool Section::describing() const { return report_->describing; }
bool Section::sound() const { return !describing() && report_->causes.size() == mistakes_on_entry_; }

void Section::report(const SettingValue& at, const std::string& text) {
  // What several cameras take from `[defaults]` is one mistake.
  std::string cause = at.place() + text;
  if (std::ranges::count(report_->causes, cause) == 0) {
    report_->mistakes.push_back(fmt::format("{}: {}{}", at.place(), subject_, text));
  }
  report_->causes.push_back(std::move(cause));
}

void Section::refuse(std::string_view name, std::string_view rule) {
  if (describing()) {
    return;
  }
  const SettingValue* value = table_->find(name);
  if (name.empty()) {
    report(*table_,
           prefix_.empty() ? std::string(rule) : fmt::format("{} {}", prefix_.substr(0, prefix_.size() - 1), rule));
  } else if (value == nullptr || value->kind == Kind::table) {
    report(value != nullptr ? *value : *table_, fmt::format("{}{} {}", prefix_, name, rule));
  } else {
    report(*value, fmt::format("{}{} = {} {}", prefix_, name, value->shown(), rule));
  }
}

const SettingValue& values_of(const Section& section) { return *section.table_; }

void Section::skip_rest() {
  for (const SettingValue& item : table_->items) {
    known_.push_back(item.key);
  }
}

void Section::finish() {
  constexpr std::size_t most_mistakes = 200;
  for (const SettingValue& item : table_->items) {
    if (report_->mistakes.size() < most_mistakes && std::ranges::count(known_, item.key) == 0) {
      report(item, fmt::format("unknown key {}{}", in_quotes(prefix_ + item.key), did_you_mean(item.key, known_)));
    }
  }
}

}  // namespace chorus
