#include "group/src/stitch/log_gain.hpp"

#include <algorithm>
#include <vector>

namespace chorus {

LogGain median_of(std::span<const LogGain> values) {
  LogGain median{};
  std::vector<float> parts(values.size());
  const auto middle = parts.begin() + std::ssize(parts) / 2;
  for (int component = 0; component < 3 && !values.empty(); ++component) {
    std::ranges::transform(values, parts.begin(), [&](LogGain value) { return value[component]; });
    std::ranges::nth_element(parts, middle);
    median[component] = parts.size() % 2 == 1 ? *middle : (*middle + *std::max_element(parts.begin(), middle)) / 2;
  }
  return median;
}

}  // namespace chorus
