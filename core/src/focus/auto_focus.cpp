#include "core/src/focus/auto_focus.hpp"

#include <algorithm>
#include <cmath>

#include "core/internal/base/grid.hpp"

namespace chorus {

void read_af(Section& section, AfSettings& settings) {
  using Mode = AfSettings::Mode;
  section.choice(
      {"mode", "Search whenever the scene changes, or once; go to `position`, `hyperfocal` or an end; or stay."},
      settings.mode,
      {{"continuous", Mode::continuous},
       {"one_shot", Mode::one_shot},
       {"manual", Mode::manual},
       {"fixed", Mode::fixed},
       {"macro", Mode::macro},
       {"infinity", Mode::infinity},
       {"locked", Mode::locked}});
  section.number({"position", "For `manual`: from 0 at infinity to 1 at macro."}, settings.position, {0, 1});
  section.number({"hyperfocal", "For `fixed`, and where a failed search ends."}, settings.hyperfocal, {0, 1});
  settings.window.read(
      section, {"window", "What to focus on: [x, y, width, height] in shares of the frame. By default the middle."});
  section.integer({"trigger", "Any new value starts a search."}, settings.trigger, {0, 1e9});
  section.number({"zoom", "The magnification, with a zoom motor."}, settings.zoom, {0.1, 1000});
}

double AutoFocus::sharpness(const std::vector<FocusZone>& zones) const {
  double contrast = 0;
  double light = 1e-12;
  for (std::size_t i = 0; i < zones.size(); ++i) {
    const FocusZone& zone = zones[i];
    contrast += weights_[i] * (zone.low_horizontal + zone.low_vertical +
                               (fine_ ? 2 * (zone.high_horizontal + zone.high_vertical) : 0));
    light += weights_[i] * zone.luma * zone.luma;
  }
  return contrast / light + 1e-12;
}

// Out of focus, a point light becomes a disc with a long, hard edge. So a zone that ever holds one hardly counts in
// any sample, and neither do its neighbours.
void AutoFocus::shun_highlights(const Statistics& statistics) {
  constexpr float shunned = 1e-7F;
  const Size grid = statistics.focus_grid;
  for (int i = 0; i < std::ssize(statistics.focus); ++i) {
    for (int near = 0; near < 9 && statistics.focus[i].highlights > 0; ++near) {
      float& weight = weights_[grid.index(std::clamp(i % grid.width + near % 3 - 1, 0, grid.width - 1),
                                          std::clamp(i / grid.width + near / 3 - 1, 0, grid.height - 1))];
      weight = std::min(weight, shunned);
    }
  }
}

// Near its peak, the reciprocal of sharpness is a parabola.
double AutoFocus::peak() const {
  constexpr double least_spacing = 0.04;
  std::vector<std::array<double, 2>> points;
  for (const Sample& sample : samples_) {
    points.push_back({1 / sharpness(sample.zones), sample.position});
  }
  std::ranges::sort(points);
  const double best = points.front()[1];
  std::ranges::stable_sort(points, {}, [&](const auto& point) { return std::abs(point[1] - best); });
  std::vector<std::array<double, 2>> chosen;
  const auto choose = [&](double side) {
    const auto found = std::ranges::find_if(points, [&](const auto& point) {
      return (point[1] - best) * side >= 0 && std::ranges::all_of(chosen, [&](const auto& other) {
               return std::abs(other[1] - point[1]) >= least_spacing;
             });
    });
    if (found != points.end() && chosen.size() < 3) {
      chosen.push_back(*found);
    }
  };
  for (const double side : {0, 1, -1, 0}) {
    choose(side);
  }
  if (chosen.size() < 3) {
    return best;
  }
  const auto slope = [&](std::size_t i) { return (chosen[i][0] - chosen[0][0]) / (chosen[i][1] - chosen[0][1]); };
  const double bend = (slope(1) - slope(2)) / (chosen[1][1] - chosen[2][1]);
  return std::clamp(bend > 0 ? (chosen[0][1] + chosen[1][1] - slope(1) / bend) / 2 : best, std::max(0.0, best - 0.12),
                    std::min(1.0, best + 0.12));
}

void AutoFocus::begin_search(const AfSettings& settings, Size grid, double position) {
  constexpr int coarse_steps = 6;
  state_ = FocusState::searching;
  searched_with_ = settings;
  fine_ = false;
  samples_.clear();
  weights_.clear();
  for (int i = 0; i < grid.width * grid.height; ++i) {
    weights_.push_back(static_cast<float>(settings.window.share_of(cell_position(i % grid.width, grid.width),
                                                                   cell_position(i / grid.width, grid.height), grid)));
  }
  waypoints_.clear();
  for (int step = 0; step <= coarse_steps; ++step) {
    waypoints_.push_back(static_cast<double>(position < 0.5 ? step : coarse_steps - step) / coarse_steps);
  }
}

void AutoFocus::search(bool arrived) {
  constexpr double fine_step = 0.07;
  constexpr double least_contrast = 1.15;
  if (!arrived) {
    return;
  }
  if (waypoints_.empty() && !fine_) {
    const double centre = std::clamp(peak(), 1.5 * fine_step, 1 - 1.5 * fine_step);
    for (const double step : {1.5, 0.5, -0.5, -1.5}) {
      waypoints_.push_back(centre + step * std::copysign(fine_step, target_ - centre));
    }
    fine_ = true;
  }
  if (!waypoints_.empty()) {
    target_ = waypoints_.front();
    waypoints_.pop_front();
    return;
  }
  const auto [least, most] =
      std::ranges::minmax_element(samples_, {}, [&](const Sample& sample) { return sharpness(sample.zones); });
  const bool found = sharpness(most->zones) > least_contrast * sharpness(least->zones);
  state_ = found ? FocusState::focused : FocusState::failed;
  target_ = found ? peak() : searched_with_.hyperfocal;
  still_for_ = changed_for_ = 0;
}

// It waits for the change to end, since a search through a moving scene finds nothing.
bool AutoFocus::scene_has_changed(const std::vector<FocusZone>& zones) {
  constexpr int frames_to_settle = 3;
  const double now = std::log2(sharpness(zones));
  settled_sharpness_ = still_for_ <= frames_to_settle ? now : settled_sharpness_;
  const bool changed = std::abs(now - settled_sharpness_) > 0.2 && std::abs(now - last_sharpness_) < 0.07;
  changed_for_ = changed ? changed_for_ + 1 : 0;
  last_sharpness_ = now;
  return changed_for_ >= frames_to_settle;
}

double AutoFocus::update(const AfSettings& settings, const Statistics& statistics, double position, bool arrived) {
  using Mode = AfSettings::Mode;
  if (settings.mode != Mode::continuous && settings.mode != Mode::one_shot) {
    state_ = FocusState::held;
    target_ = settings.mode == Mode::manual   ? settings.position
              : settings.mode == Mode::fixed  ? settings.hyperfocal
              : settings.mode == Mode::locked ? target_
              : settings.mode == Mode::macro  ? 1
                                              : 0;
    return target_;
  }
  if (statistics.focus.empty()) {
    return target_;
  }
  still_for_ = arrived ? std::min(still_for_ + 1, 1000) : 0;
  const bool asked = state_ == FocusState::held || settings.trigger != searched_with_.trigger ||
                     settings.window != searched_with_.window || weights_.size() != statistics.focus.size();
  if (asked ||
      (state_ != FocusState::searching && settings.mode == Mode::continuous && scene_has_changed(statistics.focus))) {
    begin_search(settings, statistics.focus_grid, position);
    arrived = true;
  }
  // A frame that is mostly clipped says nothing, and would have every zone shunned.
  const auto bright =
      std::ranges::count_if(statistics.focus, [](const FocusZone& zone) { return zone.highlights > 0.3F; });
  if (state_ == FocusState::searching && 3 * bright < std::ssize(statistics.focus)) {
    shun_highlights(statistics);
    samples_.push_back({position, statistics.focus});
    search(arrived);
  }
  return target_;
}

}  // namespace chorus
