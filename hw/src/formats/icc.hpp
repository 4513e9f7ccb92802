#pragma once

#include <cstdint>
#include <functional>
#include <string>

namespace chorus {

/// What an ICC profile asks for.
struct IccConversion {
  /// Turns pixels into 8-bit sRGB. Safe from any thread. Empty if the profile is as good as sRGB, or is not honoured.
  std::function<void(const void* samples, std::uint8_t* srgb, std::size_t pixels)> convert;
  std::string warning;  ///< Why it is not honoured.
};

/// For pixels of 1, 3 or 4 channels, whose samples have 1 or 2 bytes.
/// The latest results are kept, since all frames of a camera have the same profile.
[[nodiscard]] IccConversion icc_conversion(const std::string& profile, int channels, std::size_t sample_bytes);

/// False in a build without Little CMS, which only warns of profiles.
[[nodiscard]] bool can_honour_icc();

}  // namespace chorus
