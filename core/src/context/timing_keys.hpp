#pragma once

#include <string>
#include <string_view>

#include "chorus/core/settings.hpp"

namespace chorus {

/// What a key that gives a time constant allows, in seconds.
inline constexpr Range time_constant_range{0.001, 600};

/// Refuses a table that gives one timing both by frames and in seconds.
inline void refuse_both_timings(Section& section, std::string_view by_frames, std::string_view in_seconds) {
  if (section.has(by_frames) && section.has(in_seconds)) {
    section.refuse(by_frames, "goes by frames and " + std::string(in_seconds) + " by seconds: give only one of them");
  }
}

}  // namespace chorus
