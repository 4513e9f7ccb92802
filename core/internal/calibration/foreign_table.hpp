#pragma once

#include <set>
#include <span>

#include "core/internal/geometry/vector.hpp"
#include "core/internal/settings/value.hpp"

#pragma GCC visibility push(default)
namespace chorus {

/// A key as it is compared: in lower case, and with only its letters and digits.
[[nodiscard]] std::string plain_key(std::string_view key);

/// A table of another tool's file. It finds a key however that is spelled, and remembers which keys were read.
/// Whatever reads a value throws `InputError` for a wrong one, naming its place.
class ForeignTable {
 public:
  using Names = std::vector<std::string>;

  explicit ForeignTable(const SettingValue& table) : table_(&table) {}

  [[nodiscard]] const SettingValue& value() const { return *table_; }
  /// The value under the first of these names, or null.
  const SettingValue* find(const Names& names);
  [[nodiscard]] bool has(const std::string& name) const;
  /// These keys say nothing that is needed, and are not reported as unread.
  void pass_over(const Names& names);

  /// Of a list, of a list of rows, of a matrix with `data`, or one number. Empty if there is no such key.
  std::vector<double> numbers(const Names& names);
  /// Exactly that many, which must be there.
  std::vector<double> numbers(const Names& names, std::size_t count);
  double number(const std::string& name) { return numbers({name}, 1).front(); }
  double number(const std::string& name, double fallback) { return has(name) ? number(name) : fallback; }
  /// Empty if there is no such key.
  std::string text(const Names& names);
  ForeignTable table(const std::string& name);

  /// The keys with several numbers that nothing has asked for.
  [[nodiscard]] std::vector<std::string> unread_matrices() const;

  [[noreturn]] void refuse(std::string_view rule) const;

 private:
  const SettingValue* table_;
  std::set<const SettingValue*> read_;
};

/// The rotation of a quaternion. Refuses one that is not of length 1.
[[nodiscard]] Matrix3 rotation_of_quaternion(const ForeignTable& place, double w, Vector3 v);

}  // namespace chorus
#pragma GCC visibility pop
