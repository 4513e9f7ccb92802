#pragma once

#include <array>
#include <chrono>
#include <cstddef>

#pragma GCC visibility push(default)
namespace chorus {

using Duration = std::chrono::nanoseconds;
using Seconds = std::chrono::duration<double>;

/// A moment on the engine's clock: the monotonic clock in real time, a counter from zero in virtual time.
using Time = std::chrono::time_point<std::chrono::steady_clock, Duration>;

/// Shutter time multiplied by gain: how bright a given scene comes out.
using TotalExposure = Seconds;

[[nodiscard]] constexpr double to_seconds(Seconds duration) { return duration.count(); }
[[nodiscard]] constexpr Duration to_duration(Seconds seconds) { return std::chrono::round<Duration>(seconds); }

/// A colour temperature.
struct Kelvin {
  double value = 5000;

  /// Equal steps in mireds look like equal changes of colour, so light is interpolated in them.
  [[nodiscard]] constexpr double mired() const { return 1e6 / value; }
  [[nodiscard]] static constexpr Kelvin from_mired(double mired) { return {1e6 / mired}; }
};

struct Size {
  int width = 0;
  int height = 0;

  [[nodiscard]] constexpr std::size_t area() const {
    return static_cast<std::size_t>(width) * static_cast<std::size_t>(height);
  }
  /// The place of a cell in an array that holds a grid of this size row by row.
  [[nodiscard]] constexpr std::size_t index(int x, int y) const {
    return static_cast<std::size_t>(y) * static_cast<std::size_t>(width) + static_cast<std::size_t>(x);
  }
  friend constexpr bool operator==(Size, Size) = default;
};

/// A colour in linear light, or a factor for each channel. Arithmetic works channel by channel.
struct Rgb {
  float r = 0;
  float g = 0;
  float b = 0;

  [[nodiscard]] static constexpr Rgb all(float value) { return {value, value, value}; }
  [[nodiscard]] static constexpr Rgb of(double r, double g, double b) {
    return {static_cast<float>(r), static_cast<float>(g), static_cast<float>(b)};
  }
  [[nodiscard]] constexpr float operator[](int channel) const { return channel == 0 ? r : channel == 1 ? g : b; }

  friend constexpr Rgb operator+(Rgb x, Rgb y) { return {x.r + y.r, x.g + y.g, x.b + y.b}; }
  friend constexpr Rgb operator-(Rgb x, Rgb y) { return {x.r - y.r, x.g - y.g, x.b - y.b}; }
  friend constexpr Rgb operator*(Rgb x, Rgb y) { return {x.r * y.r, x.g * y.g, x.b * y.b}; }
  friend constexpr Rgb operator/(Rgb x, Rgb y) { return {x.r / y.r, x.g / y.g, x.b / y.b}; }
  friend constexpr Rgb operator*(Rgb x, float factor) { return x * all(factor); }
  friend constexpr Rgb operator/(Rgb x, float divisor) { return x * all(1 / divisor); }
  constexpr Rgb& operator+=(Rgb other) { return *this = *this + other; }
  friend constexpr bool operator==(Rgb, Rgb) = default;
};

/// A 3×3 matrix by rows.
using Matrix3 = std::array<std::array<double, 3>, 3>;
inline constexpr Matrix3 identity_matrix{{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};

}  // namespace chorus
#pragma GCC visibility pop
