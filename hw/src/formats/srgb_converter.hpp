#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <vector>

namespace chorus {

/// How a signal stands for light. The curves of BT.709 and BT.601 count as sRGB's.
enum class Transfer { srgb, linear, hlg, pq };
/// Those of BT.601 count as BT.709's. `p3` has the white of D65.
enum class Primaries { bt709, bt2020, p3 };

struct SignalColours {
  Transfer transfer = Transfer::srgb;
  Primaries primaries = Primaries::bt709;

  friend bool operator==(SignalColours, SignalColours) = default;
};

/// Takes R'G'B' signals to 8-bit sRGB. The reference white of BT.2408 becomes 255, and what lies beyond sRGB is
/// clipped.
///
/// HLG is taken back to the light of the scene, without a display's gamma, since that is what other cameras measure.
class SrgbConverter {
 public:
  explicit SrgbConverter(SignalColours from);

  /// Signals run from 0 to 1. Writes three bytes.
  void convert(float red, float green, float blue, std::uint8_t* rgb) const {
    const float r = light_[step_of(red)];
    const float g = light_[step_of(green)];
    const float b = light_[step_of(blue)];
    for (const auto& row : to_bt709_) {
      *rgb++ = codes_[step_of(row[0] * r + row[1] * g + row[2] * b)];
    }
  }

 private:
  // Near black, one code of sRGB is 1/3300 of white.
  static constexpr int last_step = 16383;

  [[nodiscard]] static std::size_t step_of(float share) {
    constexpr float rounding = 0.5F;
    const float step = share * last_step + rounding;
    return static_cast<std::size_t>(std::clamp(static_cast<int>(step), 0, last_step));
  }

  std::vector<float> light_;
  std::array<std::array<float, 3>, 3> to_bt709_;
  std::vector<std::uint8_t> codes_;
};

}  // namespace chorus
