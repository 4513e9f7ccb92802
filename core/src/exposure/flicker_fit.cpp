#include "core/src/exposure/flicker_fit.hpp"

#include <algorithm>
#include <complex>
#include <numbers>

namespace chorus {
namespace {

using Phasor = std::complex<double>;

/// A least-squares fit of the changes to those that a sine wave of light would cause, at any depth and phase.
class BandFit {
 public:
  BandFit(std::span<const RowChanges> changes, Seconds row_time)
      : changes_(changes), row_time_(row_time), row_phases_(changes.front().rows.size()) {
    // Where a frame holds a good part of a band, what all its rows do alike is left out. A step of the light or a wrong
    // gain table then does no harm. With a global shutter, that is all there is to go by.
    constexpr Seconds least_readout{0.005};
    centred_ = std::chrono::abs(row_time) * static_cast<double>(row_phases_.size()) >= least_readout;
    for (const RowChanges& change : changes) {
      double sum = 0;
      double count = 0;
      for (const auto& row : change.rows) {
        sum += row.value_or(0);
        energy_ += row.value_or(0) * row.value_or(0);
        count += row ? 1 : 0;
      }
      const double mean = centred_ && count > 0 ? sum / count : 0;
      energy_ -= mean * sum;
      means_.push_back(mean);
    }
  }

  /// The share of the changes that light of this frequency explains.
  [[nodiscard]] double explained(double hz) {
    // A shallower ripple cannot be seen. The first harmonic of the shortest pulses has a depth of 2.
    constexpr double least_depth = 0.02;
    constexpr double most_depth = 2.5;
    // Keeps the fit defined where the frames show only one phase.
    constexpr double ridge = 1.001;
    constexpr double tiny = 1e-12;
    const Sums sums = sums_for(2 * std::numbers::pi * hz);
    const double norm = sums.norm * ridge + tiny;
    const Phasor ripple = 2.0 * (norm * std::conj(sums.projection) - std::conj(sums.square) * sums.projection) /
                          (norm * norm - std::norm(sums.square));
    const double depth = std::abs(ripple);
    return depth >= least_depth && depth <= most_depth ? (ripple * sums.projection).real() / (energy_ + tiny) : 0;
  }

 private:
  /// With z the change that a ripple of 1 would cause, and y the measured one: Σ y·z, Σ |z|² and Σ z².
  struct Sums {
    Phasor projection;
    double norm = 0;
    Phasor square;
  };

  // A row integrates the light over its shutter time. That scales a ripple by a sinc, and delays it by half that time.
  [[nodiscard]] Phasor ripple_in(const RowChanges::Shutter& shutter, double angular_frequency) const {
    const double half_angle = angular_frequency * shutter.length.count() / 2;
    const Seconds end = shutter.end - changes_.front().before.end;
    return std::polar(1.0, angular_frequency * end.count() - half_angle) * (std::sin(half_angle) / half_angle);
  }

  Sums sums_for(double angular_frequency) {
    const Phasor turn = std::polar(1.0, angular_frequency * row_time_.count());
    Phasor phase = 1;
    for (auto& [once, twice] : row_phases_) {
      once = phase *= turn;
      twice = phase * phase;
    }
    Sums sums;
    for (std::size_t index = 0; index < changes_.size(); ++index) {
      const RowChanges& change = changes_[index];
      Sums rows;
      Phasor total;
      for (std::size_t y = 0; y < row_phases_.size(); ++y) {
        if (const std::optional<float>& row = change.rows[y]) {
          rows.projection += (*row - means_[index]) * row_phases_[y].once;
          rows.norm += 1;
          rows.square += row_phases_[y].twice;
          total += row_phases_[y].once;
        }
      }
      const Phasor mean = centred_ && rows.norm > 0 ? total / rows.norm : 0;
      const Phasor step = ripple_in(change.after, angular_frequency) - ripple_in(change.before, angular_frequency);
      sums.projection += step * rows.projection;
      sums.norm += std::norm(step) * (rows.norm - (total * std::conj(mean)).real());
      sums.square += step * step * (rows.square - total * mean);
    }
    return sums;
  }

  /// The light's phase in a row, relative to the top one.
  struct RowPhase {
    Phasor once;
    Phasor twice;
  };

  std::span<const RowChanges> changes_;
  Seconds row_time_;
  bool centred_ = false;
  std::vector<double> means_;
  double energy_ = 0;
  std::vector<RowPhase> row_phases_;
};

struct FlickerPeak {
  double hz = 0;
  double explained = 0;
};

FlickerPeak climb(BandFit& fit, FlickerPeak peak, double step_hz) {
  constexpr int halvings = 6;
  for (int i = 0; i < halvings; ++i) {
    step_hz /= 2;
    for (const double hz : {peak.hz - step_hz, peak.hz + step_hz}) {
      if (const double explained = fit.explained(hz); explained > peak.explained) {
        peak = {hz, explained};
      }
    }
  }
  return peak;
}

// The phases from frame to frame give narrow peaks, a frame rate apart. The width of the bands chooses among them.
std::vector<FlickerPeak> find_peaks(BandFit& fit, double step_hz, double highest_hz) {
  // Slower light puts about one band on a frame, which a bright sky over dark ground can mimic.
  constexpr double lowest_hz = 80;
  // Between two steps, a peak that matters is still this high.
  constexpr double least_height = 0.3;
  std::vector<FlickerPeak> peaks;
  FlickerPeak before;
  FlickerPeak at;
  for (int step = 0; at.hz < highest_hz; ++step) {
    const double hz = lowest_hz + step * step_hz;
    const FlickerPeak next{hz, fit.explained(hz)};
    if (at.explained > std::max(least_height, before.explained) && at.explained >= next.explained) {
      peaks.push_back(climb(fit, at, step_hz));
    }
    before = std::exchange(at, next);
  }
  return peaks;
}

}  // namespace

bool shows_bands(std::span<const RowChanges> changes) {
  // As a root mean square.
  constexpr double least_change = 0.00177;
  double excess = 0;
  for (const RowChanges& change : changes) {
    for (const std::optional<float>& row : change.rows) {
      excess += row ? *row * *row - least_change * least_change : 0;
    }
  }
  return excess > 0;
}

std::optional<FlickerSighting> find_flicker(std::span<const RowChanges> changes, Seconds row_time, double expected_hz) {
  constexpr double least_explained = 0.7;
  // A frequency that is expected may explain this much less than the best. Any other must lead by as much.
  constexpr double margin = 0.06;
  // Faster light leaves little in any shutter time that could be kept to it.
  constexpr double fastest_hz = 1000;
  // Bounds the time of a search, where frames are far apart.
  constexpr double finest_step_hz = 0.2;
  const Seconds span = changes.back().after.end - changes.front().before.end;
  const double step_hz = std::max(finest_step_hz, 0.5 / span.count());

  BandFit fit(changes, row_time);
  std::vector<FlickerPeak> peaks = find_peaks(fit, step_hz, fastest_hz);
  const auto highest_of = [](const std::vector<FlickerPeak>& all) {
    return all.empty() ? FlickerPeak{} : std::ranges::max(all, {}, &FlickerPeak::explained);
  };
  // Bands narrower than two rows look like wider ones. They are believed only if they fit clearly better.
  std::vector<FlickerPeak> resolved = peaks;
  std::erase_if(resolved, [&](const FlickerPeak& peak) { return peak.hz * std::abs(row_time.count()) > 0.5; });
  if (highest_of(resolved).explained > highest_of(peaks).explained - margin) {
    peaks = resolved;
  }
  const FlickerPeak highest = highest_of(peaks);
  FlickerPeak expected;
  for (const double hz : {100.0, 120.0, expected_hz}) {
    // The mains strays from its nominal frequency by a few parts in a thousand.
    constexpr double stray = 0.004;
    const double explained = hz > 0 ? climb(fit, {hz, fit.explained(hz)}, stray * hz).explained : 0;
    expected = explained > expected.explained + margin ? FlickerPeak{hz, explained} : expected;
  }
  const bool as_expected = expected.explained > highest.explained - margin;
  const FlickerPeak found = as_expected ? expected : highest;
  double rival = 0;
  for (const FlickerPeak& peak : peaks) {
    rival = std::abs(peak.hz - found.hz) > 2 * step_hz ? std::max(rival, peak.explained) : rival;
  }
  if (found.explained < least_explained || (!as_expected && found.explained < rival + margin)) {
    return std::nullopt;
  }
  return FlickerSighting{found.hz, std::max(0.0, found.explained - rival)};
}

}  // namespace chorus
