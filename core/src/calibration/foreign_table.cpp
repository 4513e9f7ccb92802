#include "core/internal/calibration/foreign_table.hpp"

#include <fmt/format.h>

#include "chorus/core/error.hpp"
#include "core/internal/base/text.hpp"

namespace chorus {
namespace {

const SettingValue* item_named(const SettingValue& table, const std::string& name) {
  const auto found =
      std::ranges::find(table.items, plain_key(name), [](const SettingValue& item) { return plain_key(item.key); });
  return found != table.items.end() ? &*found : nullptr;
}

const SettingValue& matrix_data(const SettingValue& value) {
  const SettingValue* data = value.find("data");
  return data != nullptr ? *data : value;
}

void append_flat(const SettingValue& value, const std::string& key, std::vector<double>& numbers) {
  if (value.kind == SettingValue::Kind::number) {
    numbers.push_back(value.number);
  } else if (value.kind != SettingValue::Kind::array) {
    throw InputError(
        fmt::format("{}: {} must hold finite numbers, not {}", value.place(), printable(key), value.shown()));
  }
  for (const SettingValue& item : value.items) {
    append_flat(item, key, numbers);
  }
}

std::size_t count_numbers(const SettingValue& value) {
  std::size_t count = value.kind == SettingValue::Kind::number ? 1 : 0;
  for (const SettingValue& item : value.items) {
    count += count_numbers(item);
  }
  return count;
}

}  // namespace

std::string plain_key(std::string_view key) {
  std::string plain = lower_case(key);
  std::erase_if(plain, [](unsigned char letter) { return letter < 128 && std::isalnum(letter) == 0; });
  return plain;
}

const SettingValue* ForeignTable::find(const Names& names) {
  for (const std::string& name : names) {
    if (const SettingValue* item = item_named(*table_, name)) {
      read_.insert(item);
      return item;
    }
  }
  return nullptr;
}

bool ForeignTable::has(const std::string& name) const { return item_named(*table_, name) != nullptr; }

void ForeignTable::pass_over(const Names& names) {
  for (const std::string& name : names) {
    find({name});
  }
}

std::vector<double> ForeignTable::numbers(const Names& names) {
  std::vector<double> values;
  if (const SettingValue* item = find(names)) {
    append_flat(matrix_data(*item), item->key, values);
  }
  return values;
}

std::vector<double> ForeignTable::numbers(const Names& names, std::size_t count) {
  const SettingValue* item = find(names);
  if (item == nullptr) {
    refuse(names.front() + " is required");
  }
  std::vector<double> values = numbers(names);
  if (values.size() != count) {
    throw InputError(fmt::format("{}: {} must hold {} number{}, and holds {}", item->place(), printable(item->key),
                                 count, count == 1 ? "" : "s", values.size()));
  }
  return values;
}

std::string ForeignTable::text(const Names& names) {
  const SettingValue* item = find(names);
  return item != nullptr ? item->text : "";
}

ForeignTable ForeignTable::table(const std::string& name) {
  const SettingValue* item = find({name});
  if (item == nullptr || item->kind != SettingValue::Kind::table) {
    refuse(name + " is required, as a table");
  }
  return ForeignTable(*item);
}

std::vector<std::string> ForeignTable::unread_matrices() const {
  std::vector<std::string> keys;
  for (const SettingValue& item : table_->items) {
    if (!read_.contains(&item) && count_numbers(matrix_data(item)) > 1) {
      keys.push_back(item.key);
    }
  }
  return keys;
}

void ForeignTable::refuse(std::string_view rule) const {
  throw InputError(fmt::format("{}: {}", table_->place(), rule));
}

Matrix3 rotation_of_quaternion(const ForeignTable& place, double w, Vector3 v) {
  constexpr double tolerance = 0.01;
  const double norm = std::sqrt(w * w + dot(v, v));
  if (std::abs(norm - 1) > tolerance) {
    place.refuse(fmt::format("the quaternion must have a length of 1, and has {:.3g}", norm));
  }
  const double sine = length(v);
  return rotation_about(sine > 0 ? v * (2 * std::atan2(sine, w) / sine) : Vector3{});
}

}  // namespace chorus
