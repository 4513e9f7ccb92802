#include "core/src/context/delay_report.hpp"

#include "core/internal/sensor/description.hpp"

namespace chorus {

std::optional<std::string> DelayReport::take_notice(const DelayEstimator& estimator, Seconds elapsed) {
  // Once one delay is found, the other usually follows within this time. One line for both is better than two.
  constexpr Seconds longest_wait{1.5};
  waited_ = estimator.delays() == reported_ ? Seconds{} : waited_ + elapsed;
  const bool complete = estimator.time_is_proven() && estimator.gain_is_proven();
  if (estimator.delays() == reported_ || (!complete && waited_ < longest_wait)) {
    return std::nullopt;
  }
  reported_ = estimator.delays();
  return "answers writes with other delays than described, and is now driven by those; put this line in its sensor's "
         "description: " +
         delays_line(reported_, added_);
}

}  // namespace chorus
