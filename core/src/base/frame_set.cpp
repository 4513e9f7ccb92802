#include "chorus/core/frame_set.hpp"

#include <array>

namespace chorus {

std::string_view to_string(Loss loss) {
  constexpr std::array names{"not_due",       "no_frame",   "transport",   "corrupt",  "warm_up",  "no_buffer",
                             "surplus",       "late",       "shed",        "deadline", "isp_busy", "isp_stuck",
                             "slow_consumer", "isp_failed", "clock_drift", "gap",      "ended"};
  return names.at(static_cast<std::size_t>(loss));
}

}  // namespace chorus
