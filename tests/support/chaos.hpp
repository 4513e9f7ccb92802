#pragma once

#include "tests/support/rigs.hpp"

namespace chorus::test {

/// `[[event]]` tables with faults of every kind and changes of light, about `per_second` of them.
[[nodiscard]] std::string random_events(std::uint32_t seed, const std::vector<std::string>& cameras, double seconds,
                                        double per_second);

/// Whether each camera's captured frames are those delivered plus those dropped.
[[nodiscard]] bool adds_up(const GroupStatus& status);

}  // namespace chorus::test
