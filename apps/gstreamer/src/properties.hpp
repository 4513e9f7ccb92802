#pragma once

#include <functional>
#include <map>
#include <mutex>
#include <optional>
#include <span>
#include <string>
#include <variant>
#include <vector>

#include <gst/gst.h>

#include "chorus/group/rig.hpp"

namespace chorus {

/// A property of an element.
struct Property {
  enum class Kind { text, choice, number, whole, nanoseconds, flag };

  const char* name;
  const char* meaning;
  Kind kind;
  bool live = true;  ///< It can change while playing.
  /// The key of the rig that it sets, if any. One without a dot is a key of the element's view.
  std::string_view key;
  Range range{0, 0};
  double fallback = 0;
  std::vector<const char*> words;  ///< Of a choice, beside `rig`, which leaves the key as the file has it.
};

/// `rig`, `settings`, and those that stand for keys of the group. Then the element's own.
[[nodiscard]] std::vector<Property> rig_properties_and(const std::vector<Property>& own);

[[nodiscard]] GParamSpec* param_spec_of(const Property& property);

/// What an element's properties have been set to. Safe from any thread.
class PropertyValues {
 public:
  explicit PropertyValues(std::span<const Property> properties) : properties_(properties) {}

  void set(std::string_view name, const GValue& value);
  void get(std::string_view name, GValue& value) const;
  /// What a number reads as until it is set.
  void show(std::string_view name, double value);

  /// Empty unless it has been set.
  [[nodiscard]] std::string text(std::string_view name) const;
  [[nodiscard]] std::optional<double> given_number(std::string_view name) const;
  [[nodiscard]] double number(std::string_view name) const;

  /// Throws `InputError` if none has been set.
  [[nodiscard]] std::filesystem::path rig_path() const;
  /// As for `--set`: first `settings`, and then the properties that stand for keys.
  [[nodiscard]] std::vector<std::string> rig_changes() const;
  /// Has the numbers that stand for keys read as a rig has them.
  void show_keys_of(const Rig& rig);

 private:
  using Value = std::variant<std::string, double>;

  [[nodiscard]] const Property& find(std::string_view name) const;
  [[nodiscard]] std::string key_of(const Property& property) const;

  std::span<const Property> properties_;
  mutable std::recursive_mutex mutex_;
  std::map<std::string, Value, std::less<>> given_;
  std::map<std::string, double, std::less<>> shown_;
};

/// The rig's file with other changes in place of those that it was loaded with. Throws `InputError`, also if they
/// differ in a key that cannot change.
[[nodiscard]] Rig with_other_changes(const Rig& rig, std::span<const std::string> changes);

}  // namespace chorus
