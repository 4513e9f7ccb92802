#include "core/src/takeover/camera_response.hpp"

#include <algorithm>
#include <cmath>

namespace chorus {
namespace {

/// The highest value on a control's steps that is not above `wanted`.
double step_within(double wanted, double least, double most, double step) {
  constexpr double rounding = 1e-6;
  const double steps = step > 0 ? std::floor((std::clamp(wanted, least, most) - least) / step + rounding) : 0;
  return least + steps * step;
}

}  // namespace

// Between two rungs the gain is taken to rise in a straight line, as that of most cameras does.
double CameraResponse::gain_ev(int code) const {
  const auto above = gain_ev_.lower_bound(code);
  if (above == gain_ev_.end() || above == gain_ev_.begin()) {
    return above == gain_ev_.end() ? gain_ev_.rbegin()->second : 0;
  }
  const auto below = std::prev(above);
  const double share = static_cast<double>(code - below->first) / (above->first - below->first);
  return std::log2(std::lerp(std::exp2(below->second), std::exp2(above->second), share));
}

double CameraResponse::exposure_ev(const ManualControls& controls) const {
  return std::log2(controls.time.count()) + gain_ev(controls.gain_code);
}

Seconds CameraResponse::time_within(Seconds wanted) const {
  return Seconds{
      step_within(wanted.count(), range_.least.time.count(), range_.most.time.count(), range_.step.time.count())};
}

int CameraResponse::gain_code_within(double ev) const {
  const auto above = std::ranges::find_if(gain_ev_, [&](const auto& rung) { return rung.second > ev; });
  if (above == gain_ev_.end() || above == gain_ev_.begin()) {
    return above == gain_ev_.end() ? highest_known_code() : range_.least.gain_code;
  }
  const auto below = std::prev(above);
  const double share =
      (std::exp2(ev) - std::exp2(below->second)) / (std::exp2(above->second) - std::exp2(below->second));
  return static_cast<int>(step_within(std::lerp(below->first, above->first, share), range_.least.gain_code,
                                      range_.most.gain_code, range_.step.gain_code));
}

int CameraResponse::kelvin_near(double mired) const {
  return static_cast<int>(step_within(Kelvin::from_mired(std::max(mired, 1.0)).value + range_.step.kelvin / 2.0,
                                      range_.least.kelvin, range_.most.kelvin, range_.step.kelvin));
}

// A gain that is linear in its code rises fastest at first, so the lowest rungs lie closest.
int CameraResponse::next_rung() const {
  constexpr int finest_rungs = 16;
  constexpr int coarsest_rungs = 8;
  const double span = static_cast<double>(range_.most.gain_code) - range_.least.gain_code;
  const double climbed = static_cast<double>(highest_known_code()) - range_.least.gain_code;
  const double rise =
      std::max<double>(range_.step.gain_code, span / (climbed < span / 4 ? finest_rungs : coarsest_rungs));
  return static_cast<int>(step_within(highest_known_code() + std::ceil(rise), range_.least.gain_code,
                                      range_.most.gain_code, range_.step.gain_code));
}

void CameraResponse::set_rung(int code, double ev_above_last) {
  gain_ev_.erase(code);
  const double last = gain_ev_.rbegin()->second;
  gain_ev_[code] = last + std::max(0.0, ev_above_last);
}

}  // namespace chorus
