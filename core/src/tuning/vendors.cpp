#include "core/src/tuning/vendors.hpp"

#include <algorithm>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "chorus/core/error.hpp"
#include "core/internal/base/text.hpp"

namespace chorus {

void in_part(const std::string& name, const std::function<void()>& read) {
  try {
    read();
  } catch (const VendorJson::exception& error) {
    // The library's message begins with its own error code, in square brackets.
    const std::string_view what = error.what();
    throw InputError(printable(fmt::format("{}:{}", name, what.substr(what.find(']') + 1))));
  } catch (const InputError& error) {
    throw InputError(fmt::format("{}: {}", printable(name), error.what()));
  }
}

Numbers numbers_of(const VendorJson& list, std::initializer_list<std::size_t> lengths) {
  auto numbers = list.get<Numbers>();
  if (numbers.empty() || (lengths.size() > 0 && std::ranges::count(lengths, numbers.size()) == 0)) {
    throw InputError(fmt::format("a list has {} numbers, and must have {}", numbers.size(),
                                 lengths.size() > 0 ? fmt::format("{}", fmt::join(lengths, " or ")) : "some"));
  }
  return numbers;
}

Matrix3 matrix_of(const VendorJson& list) {
  const Numbers m = numbers_of(list, {9});
  return {{{m[0], m[1], m[2]}, {m[3], m[4], m[5]}, {m[6], m[7], m[8]}}};
}

std::vector<Numbers> in_rows(const Numbers& values, std::size_t columns) {
  if (values.size() % columns != 0) {
    throw InputError(fmt::format("a list has {} numbers, and must have a multiple of {}", values.size(), columns));
  }
  std::vector<Numbers> rows(values.size() / columns);
  for (std::size_t i = 0; i < values.size(); ++i) {
    rows[i / columns].push_back(values[i]);
  }
  return rows;
}

void set_gamma(TuningWriter& writer, const std::vector<Numbers>& points, double full_scale) {
  // Inputs that are closer than this could become equal once they are rounded for the file.
  constexpr double least_step = 1e-4;
  std::vector<Numbers> rows;
  for (const Numbers& point : points) {
    const Numbers last = rows.empty() ? Numbers{-1, 0} : rows.back();
    const Numbers row{std::min(1.0, point[0] / full_scale), std::clamp(point[1] / full_scale, last[1], 1.0)};
    if (row[0] > last[0] + least_step) {
      rows.push_back(row);
    }
  }
  writer.set("tuning", "gamma", rows);
}

void set_route(TuningWriter& writer, const Numbers& times, double microseconds_per_unit, const Numbers& gains) {
  std::vector<Numbers> rows;
  for (std::size_t i = 0; i < std::min(times.size(), gains.size()); ++i) {
    const Numbers last = rows.empty() ? Numbers{1, 1} : rows.back();
    rows.push_back({std::max(last[0], times[i] * microseconds_per_unit), std::max(last[1], gains[i])});
  }
  writer.set("ae", "route", rows);
}

}  // namespace chorus
