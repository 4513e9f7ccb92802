#include "tests/support/chaos.hpp"

#include <fmt/core.h>

#include "tests/support/dice.hpp"

namespace chorus::test {

std::string random_events(std::uint32_t seed, const std::vector<std::string>& cameras, double seconds,
                          double per_second) {
  Dice dice(seed);
  std::string text;
  for (int event = 0; event < seconds * per_second; ++event) {
    text += fmt::format("[[event]]\nat = {}\n", dice.real(0, seconds));
    if (dice.chance(0.1)) {
      text += fmt::format("light_ev = {}\n", dice.real(-5, 3));
      continue;
    }
    const char* fault = dice.pick({"stall", "drop", "corrupt", "garbage", "lost_write", "unplug", "stuck_job", "cover",
                                   "freeze_clock", "jump_clock", "repeat_sequence"});
    const std::string& camera = cameras[static_cast<std::size_t>(dice.whole(0, static_cast<int>(cameras.size()) - 1))];
    text += fmt::format("camera = '{}'\nfault = '{}'\nduration = {}\n", camera, fault, dice.real(0, 1 / per_second));
  }
  return text;
}

bool adds_up(const GroupStatus& status) {
  return std::ranges::all_of(status.cameras, [](const FrameCounts& counts) {
    std::int64_t known = counts.delivered;
    for (const auto& [loss, count] : counts.dropped) {
      known += count;
    }
    return known == counts.captured;
  });
}

}  // namespace chorus::test
