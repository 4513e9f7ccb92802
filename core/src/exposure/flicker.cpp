#include "core/src/exposure/flicker.hpp"

#include <cmath>
#include <numbers>

#include "core/internal/base/grid.hpp"
#include "core/internal/base/smoothing.hpp"

namespace chorus {
namespace {

// A lamp peaks twice in each period of the mains.
double flicker_hz(int mains_hz) { return 2.0 * mains_hz; }

// How far the bands move from one frame to the next, in their own periods.
double band_drift(int mains_hz, Seconds frame_period) {
  return std::abs(std::remainder(flicker_hz(mains_hz) * frame_period.count(), 1));
}

}  // namespace

FlickerDetector::FlickerDetector(Seconds frame_period) {
  // Where both stand equally still but for rounding, 50 Hz is the more common.
  constexpr double rounding = 1e-6;
  mains_hz_ = band_drift(60, frame_period) < band_drift(50, frame_period) - rounding ? 60 : 50;
}

FlickerDetector::RowLevels FlickerDetector::row_levels(const Statistics& statistics, const Exposure& exposure) {
  // A darker row is mostly noise, and one that clips more does not follow the light.
  constexpr double least_signal = 0.002;
  constexpr double most_clipped = 0.2;
  const Size grid = statistics.grid;
  RowLevels rows(grid.height);
  for (int y = 0; y < grid.height; ++y) {
    double green = 0;
    double clipped = 0;
    for (int x = 0; x < grid.width; ++x) {
      green += statistics.zones[grid.index(x, y)].mean.g / grid.width;
      clipped += statistics.zones[grid.index(x, y)].clipped / grid.width;
    }
    if (green > least_signal && clipped < most_clipped) {
      rows[y] = std::log(green / exposure.total().count());
    }
  }
  return rows;
}

void FlickerDetector::observe(const Statistics& statistics, const Exposure& exposure, Time time, Seconds readout,
                              Seconds elapsed) {
  // The mains drifts, so its phase holds only for a short while: 8 frames at 30 fps.
  constexpr Seconds time_per_verdict{0.267};
  // In fewer frames, movement in the scene could pass for bands.
  constexpr int least_frames_per_verdict = 4;
  RowLevels rows = row_levels(statistics, exposure);
  last_rows_.resize(rows.size());
  for (Fit& fit : fits_) {
    add_to_fit(fit, rows, exposure.time, time, readout);
  }
  last_rows_ = std::move(rows);

  ++fitted_frames_;
  fitted_time_ += elapsed;
  if (fitted_frames_ >= least_frames_per_verdict && has_lasted(fitted_time_, time_per_verdict, elapsed)) {
    choose_frequency();
    for (Fit& fit : fits_) {
      fit = {fit.mains_hz, fit.last_ripple};
    }
    fitted_frames_ = 0;
    fitted_time_ = {};
  }
}

// A row integrates the light over its shutter time. That scales a ripple of angular frequency w by sinc(w * shutter /
// 2) and delays it by half the shutter time. The lower a row is, the later its shutter closes.
void FlickerDetector::add_to_fit(Fit& fit, const RowLevels& rows, Seconds shutter, Time time, Seconds readout) const {
  const double angular_frequency = 2 * std::numbers::pi * flicker_hz(fit.mains_hz);
  const double half_angle = angular_frequency * shutter.count() / 2;
  const std::complex ripple = std::polar(1.0, angular_frequency * to_seconds(time.time_since_epoch()) - half_angle) *
                              (std::sin(half_angle) / half_angle);
  const auto height = static_cast<int>(rows.size());
  for (int y = 0; y < height; ++y) {
    const std::optional<double>& now = rows[y];
    const std::optional<double>& before = last_rows_[y];
    if (now && before) {
      const double measured = *now - *before;
      const std::complex expected =
          (ripple - fit.last_ripple) * std::polar(1.0, angular_frequency * readout.count() * cell_position(y, height));
      fit.projection += measured * expected;
      fit.expected_energy += std::norm(expected) / 2;
      fit.measured_energy += measured * measured;
    }
  }
  fit.last_ripple = ripple;
}

// Keeps the present frequency unless a fit is convincing.
void FlickerDetector::choose_frequency() {
  // The share of the rows' changes that a frequency must explain.
  constexpr double least_explained = 0.7;
  // Rows that change by less than this from frame to frame, about 0.2 % as a root mean square, show no bands.
  constexpr double least_change = 0.00177;
  // No light ripples by more than its mean, which is a depth of 1. The rest allows for the error of the fit.
  constexpr double most_depth = 1.5;
  // Keeps a still scene from dividing zero by zero.
  constexpr double least_energy = 1e-12;
  const double samples = static_cast<double>(last_rows_.size()) * fitted_frames_;
  double best = least_explained;
  for (const Fit& fit : fits_) {
    const double explained = std::norm(fit.projection) / (fit.expected_energy * fit.measured_energy + least_energy);
    const bool visible = fit.measured_energy > least_change * least_change * samples;
    const bool possible = std::abs(fit.projection) < most_depth * fit.expected_energy;
    if (visible && possible && explained > best) {
      best = explained;
      mains_hz_ = fit.mains_hz;
    }
  }
}

}  // namespace chorus
