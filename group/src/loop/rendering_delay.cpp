#include "group/src/loop/rendering_delay.hpp"

#include <algorithm>

namespace chorus {

void RenderingDelay::expect(SetIndex set, const ExposureGoal& goal) {
  while (!pending_.empty() && pending_.back().first >= set) {
    pending_.pop_back();
  }
  pending_.emplace_back(set, goal);
}

void RenderingDelay::darken_at_once(TotalExposure brightness) {
  in_force_.brightness = std::min(in_force_.brightness, brightness);
  for (auto& [set, goal] : pending_) {
    goal.brightness = std::min(goal.brightness, brightness);
  }
}

ExposureGoal RenderingDelay::rendering(SetIndex set, const ExposureGoal& latest) {
  for (; !pending_.empty() && pending_.front().first <= set; pending_.pop_front()) {
    in_force_ = pending_.front().second;
  }
  if (latest.brightness >= in_force_.brightness) {
    const double captured_white = in_force_.white * (latest.brightness / in_force_.brightness);
    return {latest.brightness, latest.capture, std::min(latest.white, captured_white)};
  }
  // The picture can darken at once by as much as the sensor was underexposed.
  const TotalExposure darkest_unclipped = std::min(in_force_.brightness, in_force_.capture * latest.white);
  const TotalExposure brightness = std::max(latest.brightness, darkest_unclipped);
  return {brightness, in_force_.capture, brightness < in_force_.brightness ? latest.white : in_force_.white};
}

void delay_alike(std::span<Decision> renderings, std::span<const Decision> latest) {
  double largest_excess = 1;
  double white = 1;
  for (std::size_t camera = 0; camera < latest.size(); ++camera) {
    const ExposureGoal& rendering = renderings[camera].exposure;
    if (const double excess = rendering.brightness / latest[camera].exposure.brightness; excess > largest_excess) {
      largest_excess = excess;
      white = rendering.white;
    }
  }
  for (std::size_t camera = 0; largest_excess > 1 && camera < latest.size(); ++camera) {
    renderings[camera].exposure.brightness = latest[camera].exposure.brightness * largest_excess;
    renderings[camera].exposure.white = white;
  }
}

}  // namespace chorus
