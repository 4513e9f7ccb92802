#pragma once

#include <array>
#include <complex>
#include <vector>

#include "chorus/core/sensor.hpp"
#include "chorus/core/statistics.hpp"

namespace chorus {

/// Finds the mains frequency from how the rows of zones change from frame to frame.
class FlickerDetector {
 public:
  /// Bands that stand still cannot be told from the scene, so their frequency is assumed until the other shows.
  explicit FlickerDetector(Seconds frame_period);

  void observe(const Statistics& statistics, const Exposure& exposure, Time time, Seconds readout);
  [[nodiscard]] int mains_hz() const { return mains_hz_; }

 private:
  /// The changes seen, projected on those that light of one frequency would cause, at any phase.
  struct Fit {
    int mains_hz;
    std::complex<double> last{};  ///< The light's ripple in the top row of the last frame.
    std::complex<double> projection{};
    double energy = 0;
  };

  void judge();

  int mains_hz_;
  std::array<Fit, 2> fits_{{{50}, {60}}};
  std::vector<double> last_rows_;
  double seen_energy_ = 0;
  int frames_ = 0;
};

}  // namespace chorus
