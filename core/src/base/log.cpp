#include "chorus/core/log.hpp"

#include <array>

namespace chorus {

std::string_view to_string(LogTopic topic) {
  constexpr std::array names{"ae", "awb", "af", "policy"};
  return names.at(static_cast<std::size_t>(topic));
}

}  // namespace chorus
