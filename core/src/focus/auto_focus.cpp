#include "core/src/focus/auto_focus.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "core/internal/base/grid.hpp"

namespace chorus {
namespace {

// A search has found a peak only if its best sharpness is this many times its worst. Noise alone stays below that.
constexpr double least_peak_contrast = 1.15;

// Where a mode that does not search puts the lens. Nothing for the modes that search.
std::optional<double> held_position(const AfSettings& settings, double current) {
  using Mode = AfSettings::Mode;
  switch (settings.mode) {
    case Mode::manual:
      return settings.position;
    case Mode::fixed:
      return settings.hyperfocal;
    case Mode::macro:
      return 1.0;
    case Mode::infinity:
      return 0.0;
    case Mode::locked:
      return current;
    case Mode::continuous:
    case Mode::one_shot:
      break;
  }
  return std::nullopt;
}

std::vector<float> window_weights(const Region& window, Size grid) {
  std::vector<float> weights;
  weights.reserve(grid.area());
  for (int y = 0; y < grid.height; ++y) {
    for (int x = 0; x < grid.width; ++x) {
      weights.push_back(
          static_cast<float>(window.share_of(cell_position(x, grid.width), cell_position(y, grid.height), grid)));
    }
  }
  return weights;
}

// Such a frame shows no contrast, and would get every zone masked as a highlight. AE soon replaces it.
bool is_widely_clipped(const std::vector<FocusZone>& zones) {
  // A third of the zones, with this share of their pixels near clipping.
  constexpr float clipped_zone_share = 0.3F;
  const auto clipped =
      std::ranges::count_if(zones, [](const FocusZone& zone) { return zone.highlights > clipped_zone_share; });
  return 3 * clipped >= std::ssize(zones);
}

}  // namespace

double AutoFocus::update(const AfSettings& settings, const Statistics& statistics, double position, bool arrived,
                         Seconds elapsed) {
  trigger_ = Trigger::none;
  obstacle_ = Obstacle::none;
  if (const std::optional<double> held = held_position(settings, target_)) {
    state_ = FocusState::held;
    target_ = *held;
    return target_;
  }
  if (statistics.focus.empty()) {
    obstacle_ = Obstacle::no_statistics;
    return target_;
  }

  scene_change_.track_lens(arrived, elapsed);
  trigger_ = find_trigger(settings, statistics, elapsed);
  if (trigger_ != Trigger::none) {
    begin_coarse_sweep(settings, statistics.focus_grid, position);
  }
  if (state_ != FocusState::searching) {
    return target_;
  }
  if (is_widely_clipped(statistics.focus)) {
    obstacle_ = Obstacle::clipping;
    return target_;
  }
  mask_highlights(statistics);
  swept_.push_back({position, statistics.focus});
  // A new search does not wait for a move that the last one asked for.
  if (arrived || trigger_ != Trigger::none) {
    advance_search();
  }
  return target_;
}

AutoFocus::Trigger AutoFocus::find_trigger(const AfSettings& settings, const Statistics& statistics, Seconds elapsed) {
  if (state_ == FocusState::held) {
    return Trigger::start;
  }
  if (settings.trigger != search_settings_.trigger) {
    return Trigger::request;
  }
  if (settings.window != search_settings_.window || weights_.size() != statistics.focus.size()) {
    return Trigger::new_window;
  }
  const bool watching = state_ != FocusState::searching && settings.mode == AfSettings::Mode::continuous;
  return watching && scene_change_.update(sharpness(statistics.focus), elapsed) ? Trigger::scene_change : Trigger::none;
}

// Sweeps the whole range, from the end that is nearer to the lens.
void AutoFocus::begin_coarse_sweep(const AfSettings& settings, Size grid, double position) {
  // The low band's peak is wide enough that it cannot hide between this many steps.
  constexpr int steps = 6;
  state_ = FocusState::searching;
  search_settings_ = settings;
  weights_ = window_weights(settings.window, grid);
  fine_ = false;
  swept_.clear();
  waypoints_.clear();
  for (int step = 0; step <= steps; ++step) {
    waypoints_.push_back(static_cast<double>(position < 0.5 ? step : steps - step) / steps);
  }
}

// Takes four samples around the coarse peak, from the side on which the lens is.
void AutoFocus::begin_fine_sweep() {
  // The four span a little more than one coarse step.
  constexpr double step = 0.07;
  constexpr std::array offsets_in_steps{1.5, 0.5, -0.5, -1.5};
  constexpr double half_span = offsets_in_steps.front() * step;
  const double centre = std::clamp(interpolate_peak(sharpness_samples()), half_span, 1 - half_span);
  for (const double offset : offsets_in_steps) {
    waypoints_.push_back(centre + offset * std::copysign(step, target_ - centre));
  }
  fine_ = true;
}

void AutoFocus::advance_search() {
  if (waypoints_.empty() && fine_) {
    finish_search();
    return;
  }
  if (waypoints_.empty()) {
    begin_fine_sweep();
  }
  target_ = waypoints_.front();
  waypoints_.pop_front();
}

void AutoFocus::finish_search() {
  const std::vector<SharpnessSample> samples = sharpness_samples();
  const auto [worst, best] = std::ranges::minmax(samples, {}, &SharpnessSample::sharpness);
  contrast_ = best.sharpness / worst.sharpness;
  const bool found = contrast_ > least_peak_contrast;
  state_ = found ? FocusState::focused : FocusState::failed;
  target_ = found ? interpolate_peak(samples) : search_settings_.hyperfocal;
  scene_change_.restart();
}

// Out of focus, a point light becomes a disc with a long, hard edge, which looks like sharpness. So a zone that holds
// a highlight in any frame is masked for the whole search, and so are its neighbours.
void AutoFocus::mask_highlights(const Statistics& statistics) {
  // Not zero, so that a window in which every zone is masked still has something to go by.
  constexpr float masked_weight = 1e-7F;
  const Size grid = statistics.focus_grid;
  const auto mask_around = [&](int centre_x, int centre_y) {
    for (int y = std::max(centre_y - 1, 0); y <= std::min(centre_y + 1, grid.height - 1); ++y) {
      for (int x = std::max(centre_x - 1, 0); x <= std::min(centre_x + 1, grid.width - 1); ++x) {
        weights_[grid.index(x, y)] = std::min(weights_[grid.index(x, y)], masked_weight);
      }
    }
  };
  for (int i = 0; i < std::ssize(statistics.focus); ++i) {
    if (statistics.focus[i].highlights > 0) {
      mask_around(i % grid.width, i / grid.width);
    }
  }
}

// Contrast over squared brightness, so that it does not depend on the exposure.
double AutoFocus::sharpness(const std::vector<FocusZone>& zones) const {
  // The high band holds less energy than the low one, but peaks more sharply.
  constexpr float high_band_weight = 2;
  // Keeps a black or a flat frame from giving zero, of which logs and reciprocals are taken.
  constexpr double tiny = 1e-12;
  double contrast = 0;
  double light = tiny;
  for (std::size_t i = 0; i < zones.size(); ++i) {
    const FocusZone& zone = zones[i];
    const float high_band = fine_ ? high_band_weight * (zone.high_horizontal + zone.high_vertical) : 0;
    contrast += weights_[i] * (zone.low_horizontal + zone.low_vertical + high_band);
    light += weights_[i] * zone.luma * zone.luma;
  }
  return contrast / light + tiny;
}

std::vector<SharpnessSample> AutoFocus::sharpness_samples() const {
  std::vector<SharpnessSample> samples;
  samples.reserve(swept_.size());
  for (const SweptFrame& frame : swept_) {
    samples.push_back({frame.position, sharpness(frame.zones)});
  }
  return samples;
}

std::string AutoFocus::explain(const AfSettings& settings) const {
  if (obstacle_ == Obstacle::no_statistics) {
    return fmt::format("holds {:.3f}: the ISP gives no focus statistics", target_);
  }
  if (state_ == FocusState::searching) {
    return explain_search();
  }
  if (state_ == FocusState::held) {
    return fmt::format("holds {:.3f}: {}", target_,
                       settings.mode == AfSettings::Mode::locked ? "locked" : "set by hand");
  }
  const std::string outcome =
      state_ == FocusState::focused
          ? fmt::format("the last search peaked there, at {:.2f} times its least sharpness", contrast_)
          : fmt::format("the last search failed, as sharpness varied {:.2f}-fold and a peak needs {:.2f}", contrast_,
                        least_peak_contrast);
  const std::string watch = settings.mode == AfSettings::Mode::continuous
                                ? fmt::format("sharpness has since changed by {:+.2f} EV", scene_change_.change_ev())
                                : "waits for a trigger";
  return fmt::format("holds {:.3f}: {}; {}", target_, outcome, watch);
}

std::string AutoFocus::explain_search() const {
  std::string text;
  switch (trigger_) {
    case Trigger::start:
      text = "starts a search: it has not focused yet; ";
      break;
    case Trigger::request:
      text = "starts a search: triggered; ";
      break;
    case Trigger::new_window:
      text = "starts a search: the window has changed; ";
      break;
    case Trigger::scene_change:
      text = fmt::format("starts a search: sharpness has changed by {:+.2f} EV; ", scene_change_.change_ev());
      break;
    case Trigger::none:
      break;
  }
  if (obstacle_ == Obstacle::clipping) {
    return text + fmt::format("waits at {:.3f}: too much of the frame is clipped", target_);
  }
  return text + fmt::format("{} sweep: sharpness {:.3g} at {:.3f}; goes to {:.3f}", fine_ ? "fine" : "coarse",
                            sharpness(swept_.back().zones), swept_.back().position, target_);
}

}  // namespace chorus
