#pragma once

#include <span>
#include <vector>

#include "chorus/core/values.hpp"

namespace chorus {

/// Below this, detail is the steps between 8-bit codes.
inline constexpr double least_contrast_ev = 0.008;
/// Detail is limited to this, so that a few strong edges do not outweigh all else.
inline constexpr float strongest_detail_ev = 0.2F;

enum class DetailScale {
  logarithmic,  ///< As the eye judges it.
  linear,  ///< An edge stays in its place however blurred a camera sees it. In logarithms it creeps to the dark side.
};

/// A brightness in EV, with a floor under black.
[[nodiscard]] float log_luma(float luma);

/// Takes from brightnesses the detail a few cells wide, which exposure, shading and tone curves leave alone.
class DetailFilter {
 public:
  /// `seen` is 1 in the cells that have a value, and 0 elsewhere.
  DetailFilter(Size size, std::vector<float> seen);

  /// 1 in the cells that lie far enough within those for the detail to be sound, and 0 elsewhere.
  [[nodiscard]] const std::vector<float>& sound() const { return sound_; }
  /// In EV, and zero where it is not sound. `lumas` are in linear light, and zero where nothing is seen.
  [[nodiscard]] std::vector<float> detail_of(std::vector<float> lumas, DetailScale scale) const;

 private:
  Size size_;
  std::vector<float> fine_weights_;
  std::vector<float> broad_weights_;
  std::vector<float> seen_;
  std::vector<float> sound_;
};

/// The sums that compare two cameras' detail.
struct Correlation {
  void add(double first, double second) {
    product += first * second;
    first_energy += first * first;
    second_energy += second * second;
    ++count;
  }

  /// From −1 to 1.
  [[nodiscard]] double value() const;
  /// The root mean square of the camera that has less, in EV.
  [[nodiscard]] double contrast() const;

  double product = 0;
  double first_energy = 0;
  double second_energy = 0;
  double count = 0;
};

}  // namespace chorus
