#pragma once

#include <cstdint>
#include <filesystem>
#include <functional>
#include <initializer_list>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "chorus/core/values.hpp"

#pragma GCC visibility push(default)
namespace chorus {

struct SettingValue;
struct SettingsReport;

/// The values that a setting allows, both ends included.
struct Range {
  double low;
  double high;
};

/// A key with its meaning, as the reference prints it.
struct Key {
  std::string_view name;
  std::string_view meaning;
  bool required = false;
};

/// One table of a settings file, being read.
///
/// Each call below is the one definition of a setting: it parses the key, checks its range, and supplies its
/// entry in the reference, where the variable's value on entry is the default. A call returns whether the key
/// was given and valid. Mistakes are collected, not thrown, and a key that nothing asks for is a mistake.
/// Use a section only within the call that it is passed to.
class Section {
 public:
  using Body = std::function<void(Section&)>;

  Section(const SettingValue& table, SettingsReport& report, std::string subject = {}, std::string prefix = {});

  bool number(const Key& key, double& value, Range range);
  bool number(const Key& key, std::optional<double>& value, Range range);
  bool integer(const Key& key, int& value, Range range);
  bool integer(const Key& key, std::uint32_t& value);
  bool flag(const Key& key, bool& value);
  bool text(const Key& key, std::string& value);
  bool texts(const Key& key, std::vector<std::string>& values);
  /// A path, resolved against the folder of the file that gave it.
  bool path(const Key& key, std::filesystem::path& value);
  bool size(const Key& key, Size& value, Range range);
  /// Two numbers, the lower first.
  bool interval(const Key& key, Range& value, Range range);
  bool numbers(const Key& key, std::vector<double>& values, Range count, Range range);
  bool rows(const Key& key, std::vector<std::vector<double>>& values, Range count, Range columns, Range range);
  bool rgb(const Key& key, Rgb& value, Range range);
  bool matrix(const Key& key, Matrix3& value, Range range);

  /// One of several keywords, in any letter case.
  template <typename T>
  bool choice(const Key& key, T& value, std::initializer_list<std::pair<std::string_view, T>> options) {
    std::vector<std::string_view> words;
    std::size_t index = options.size();
    for (const auto& option : options) {
      index = option.second == value ? words.size() : index;
      words.push_back(option.first);
    }
    const bool given = keyword(key, index, words);
    if (given) {
      value = options.begin()[index].second;
    }
    return given;
  }

  /// Reads a nested table with `body`, if it is there.
  bool table(const Key& key, const Body& body);
  /// Reads each table of an array of tables with `body`.
  void tables(const Key& key, std::size_t most, const Body& body);
  /// Reads keys that belong only to one kind of table, such as one type of source. The reference lists all kinds.
  void when(bool applies, std::string_view kind, const Body& body);

  [[nodiscard]] bool has(std::string_view name) const;
  /// True while the reference is being written: nothing is being read, so nothing should be opened or checked.
  [[nodiscard]] bool describing() const;
  /// True if no mistake has been found since this section was entered.
  [[nodiscard]] bool sound() const;

  /// Records that a key breaks a rule, as in `refuse("size", "must be even")`. An empty name blames the table.
  void refuse(std::string_view name, std::string_view rule);
  /// Accepts the keys not yet read, for when a mistake leaves it open which of them belong.
  void skip_rest();
  /// Refuses every key that nothing asked for. Nested sections do this by themselves.
  void finish();

 private:
  friend const SettingValue& values_of(const Section& section);

  bool keyword(const Key& key, std::size_t& index, const std::vector<std::string_view>& words);
  const SettingValue* find(const Key& key, const std::string& type, const std::string& fallback);
  bool check(const Key& key, bool holds, const std::string& rule);
  void report(const SettingValue& at, const std::string& text);

  const SettingValue* table_;
  SettingsReport* report_;
  std::string subject_;
  std::string prefix_;
  std::string kind_;
  std::vector<std::string> known_;
  std::size_t mistakes_on_entry_;
};

}  // namespace chorus
#pragma GCC visibility pop
