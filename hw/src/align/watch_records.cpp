#include "hw/src/align/watch_records.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/internal/base/smoothing.hpp"
#include "hw/src/align/picture_probes.hpp"

namespace chorus {

void UsualValue::add(double value, Seconds time) {
  constexpr Seconds time_constant{10};
  // A long gap is one in which nothing was learned, and says nothing against what was.
  constexpr Seconds longest_step{1};
  constexpr int most_counted = 1000;
  looks_ = std::min(looks_ + 1, most_counted);
  const Seconds elapsed = std::clamp(time - std::exchange(time_, time), Seconds{}, longest_step);
  value_ = std::lerp(value_, value, std::max(1.0 / looks_, smoothing_share(elapsed, time_constant)));
}

// Time starts again when a group does.
bool OverlapRecord::is_due(Seconds time) const {
  constexpr Seconds time_between_looks{0.249};
  return !looked_at_ || time < *looked_at_ || time - *looked_at_ >= time_between_looks;
}

void OverlapRecord::look(const Correlation& sums, Seconds time) {
  // An overlap that agrees less than this has too little detail, or too much parallax, to tell.
  constexpr double least_telling = 0.3;
  constexpr double broken_below = 0.6;
  // It takes two looks to know how much an overlap strays.
  constexpr int fewest_looks = 2;
  // On plainer ground than before, noise alone lowers the correlation.
  constexpr double least_share_of_contrast = 0.6;
  last_ = sums;
  looked_at_ = time;
  const bool has_detail =
      sums.contrast() >= std::max(least_contrast_ev, least_share_of_contrast * usual_contrast_.value());
  verdict_ = sums.value() < broken_below * usual_.value() ? Verdict::broken : Verdict::lines_up;
  verdict_ =
      has_detail && usual_.looks() >= fewest_looks && usual_.value() >= least_telling ? verdict_ : Verdict::unknown;
}

void OverlapRecord::learn() {
  if (looked_at_ && verdict_ != Verdict::broken) {
    if (usual_.looks() > 0) {
      unrest_.add(std::abs(fall()), *looked_at_);
    }
    usual_.add(last_.value(), *looked_at_);
    usual_contrast_.add(last_.contrast(), *looked_at_);
  }
}

OverlapRecord::Verdict OverlapRecord::verdict(Seconds time) const {
  constexpr Seconds stale_after{2.5};
  return looked_at_ && time - *looked_at_ < stale_after ? verdict_ : Verdict::unknown;
}

bool LastingFinding::update(bool seen, Seconds elapsed) {
  // Somebody who walks past a lens is not reported. It takes three looks, however far apart the sets are.
  constexpr Seconds time_to_tell{0.74};
  const Seconds step = std::clamp(elapsed, Seconds{}, time_to_tell * 0.4);
  suspicion_ = std::clamp(suspicion_ + (seen ? step : -step), Seconds{}, time_to_tell);
  const bool now = holds_ ? suspicion_ > Seconds{} : suspicion_ >= time_to_tell;
  return std::exchange(holds_, now) != now;
}

void CameraRecord::look(const Image& picture, Seconds time) {
  constexpr double covered_below = 0.2;
  // A picture with this much shows something, whatever it showed before.
  constexpr double plain_detail_ev = 0.03;
  const double detail = coarse_detail_ev(picture);
  blank = detail < std::min(plain_detail_ev, covered_below * usual_detail_ev.value());
  if (!blank) {
    usual_detail_ev.add(detail, time);
  }
}

}  // namespace chorus
