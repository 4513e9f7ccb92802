#pragma once

#include <algorithm>
#include <vector>

#pragma GCC visibility push(default)
namespace chorus {

/// The value that `share` of the others lie below. Reorders `values`, which must not be empty.
template <typename T>
[[nodiscard]] T quantile(std::vector<T>& values, double share) {
  const auto rank = std::min(values.size() - 1, static_cast<std::size_t>(share * static_cast<double>(values.size())));
  const auto at = values.begin() + static_cast<std::ptrdiff_t>(rank);
  std::nth_element(values.begin(), at, values.end());
  return *at;
}

template <typename T>
[[nodiscard]] T median(std::vector<T>& values) {
  return quantile(values, 0.5);
}

}  // namespace chorus
#pragma GCC visibility pop
