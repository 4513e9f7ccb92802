#pragma once

#include <array>
#include <complex>
#include <optional>
#include <vector>

#include "chorus/core/sensor.hpp"
#include "chorus/core/statistics.hpp"

namespace chorus {

/// Finds the mains frequency from how the rows of zones change from frame to frame.
class FlickerDetector {
 public:
  /// Bands that stand still cannot be told from the scene. So it starts from the frequency whose bands would stand
  /// stillest at this period, and keeps that until it sees the other.
  explicit FlickerDetector(Seconds frame_period);

  /// `readout` is the time from the first row to the last, and `elapsed` the time since the last frame.
  void observe(const Statistics& statistics, const Exposure& exposure, Time time, Seconds readout, Seconds elapsed);
  [[nodiscard]] int mains_hz() const { return mains_hz_; }

 private:
  /// The natural log of each row's level, with the exposure divided out. Nothing for a row that is clipped or dark.
  using RowLevels = std::vector<std::optional<double>>;

  /// A least-squares fit of the rows' changes to those that light of one frequency would cause, at any phase.
  struct Fit {
    int mains_hz;
    std::complex<double> last_ripple{};  ///< In the top row of the last frame.
    std::complex<double> projection{};   ///< Of the measured changes on the expected ones.
    double expected_energy = 0;
    double measured_energy = 0;
  };

  [[nodiscard]] static RowLevels row_levels(const Statistics& statistics, const Exposure& exposure);
  void add_to_fit(Fit& fit, const RowLevels& rows, Seconds shutter, Time time, Seconds readout) const;
  void choose_frequency();

  int mains_hz_;
  std::array<Fit, 2> fits_{{{50}, {60}}};
  RowLevels last_rows_;
  int fitted_frames_ = 0;
  Seconds fitted_time_{};
};

}  // namespace chorus
