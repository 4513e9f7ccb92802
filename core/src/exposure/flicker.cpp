#include "core/src/exposure/flicker.hpp"

#include <cmath>
#include <numbers>

#include "core/internal/base/grid.hpp"

namespace chorus {
namespace {

// In natural logs, with the exposure divided out. Zero for a row that is clipped or dark.
std::vector<double> row_levels(const Statistics& statistics, const Exposure& exposure) {
  std::vector<double> rows;
  for (int y = 0; y < statistics.grid.height; ++y) {
    double green = 0;
    double clipped = 0;
    for (int x = 0; x < statistics.grid.width; ++x) {
      green += statistics.zones[statistics.grid.index(x, y)].mean.g / statistics.grid.width;
      clipped += statistics.zones[statistics.grid.index(x, y)].clipped / statistics.grid.width;
    }
    rows.push_back(green > 0.002 && clipped < 0.2 ? std::log(green / exposure.total().count()) : 0);
  }
  return rows;
}

}  // namespace

FlickerDetector::FlickerDetector(Seconds frame_period) {
  const auto drift = [&](int mains_hz) { return std::abs(std::remainder(2 * mains_hz * frame_period.count(), 1)); };
  mains_hz_ = drift(60) < drift(50) - 1e-6 ? 60 : 50;
}

void FlickerDetector::observe(const Statistics& statistics, const Exposure& exposure, Time time, Seconds readout) {
  std::vector<double> rows = row_levels(statistics, exposure);
  last_rows_.resize(rows.size());
  for (Fit& fit : fits_) {
    // A row gathers the light's ripple over its shutter time, which ends later the lower the row is.
    const double turn_rate = 4 * std::numbers::pi * fit.mains_hz;
    const double half_turn = turn_rate * exposure.time.count() / 2;
    const std::complex ripple = std::polar(1.0, turn_rate * to_seconds(time.time_since_epoch()) - half_turn) *
                                (std::sin(half_turn) / half_turn);
    for (std::size_t y = 0; y < rows.size(); ++y) {
      if (rows[y] != 0 && last_rows_[y] != 0) {
        const double change = rows[y] - last_rows_[y];
        const std::complex expected =
            (ripple - fit.last) *
            std::polar(1.0, turn_rate * readout.count() * cell_position(static_cast<int>(y), statistics.grid.height));
        fit.projection += change * expected;
        fit.energy += std::norm(expected) / 2;
        seen_energy_ += change * change / static_cast<double>(fits_.size());
      }
    }
    fit.last = ripple;
  }
  last_rows_ = std::move(rows);
  // Mains drifts, so its phase holds only for a short while.
  constexpr int frames_per_verdict = 8;
  if (++frames_ % frames_per_verdict == 0) {
    judge();
  }
}

void FlickerDetector::judge() {
  constexpr double least_explained = 0.7;
  constexpr double least_change = 0.005;
  double best = least_explained;
  for (Fit& fit : fits_) {
    const double explained = std::norm(fit.projection) / (fit.energy * seen_energy_ + 1e-12);
    const bool visible = seen_energy_ > least_change * least_change * static_cast<double>(last_rows_.size());
    // No light ripples by more than its mean.
    if (visible && explained > best && std::abs(fit.projection) < 1.5 * fit.energy) {
      best = explained;
      mains_hz_ = fit.mains_hz;
    }
    fit = {fit.mains_hz, fit.last};
  }
  seen_energy_ = 0;
}

}  // namespace chorus
