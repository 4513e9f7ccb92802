#include "hw/src/playback/pairing.hpp"

#include <algorithm>
#include <cmath>
#include <complex>
#include <numbers>
#include <numeric>

#include <fmt/format.h>

#include "core/internal/base/text.hpp"

namespace chorus {
namespace {

using FootageClock = Footage::Clock;
using Overlapping = std::vector<std::size_t>;

/// Sorts the cameras on one clock into stretches of time that follow each other without a break.
std::vector<Overlapping> overlapping_footage(std::span<const CameraFootage> cameras, FootageClock clock) {
  std::vector<std::size_t> order(cameras.size());
  std::iota(order.begin(), order.end(), 0);
  std::erase_if(order, [&](std::size_t camera) { return cameras[camera].footage.clock != clock; });
  std::ranges::stable_sort(order, {}, [&](std::size_t camera) { return cameras[camera].footage.times.front(); });
  std::vector<Overlapping> stretches;
  Duration end = Duration::min();
  for (const std::size_t camera : order) {
    const Footage& footage = cameras[camera].footage;
    // The two may still share a set, if one has its last frame just before the other has its first.
    const Duration reach = clock == FootageClock::numbers ? Duration{} : to_duration(cameras[camera].camera_period / 2);
    if (stretches.empty() || clock == FootageClock::own || footage.times.front() - reach > end) {
      stretches.emplace_back();
    }
    stretches.back().push_back(camera);
    end = std::max(end, footage.last.value_or(Duration::max()));
  }
  return stretches;
}

// Cameras of different rates count differently, unless they all count from 0 or 1. Numbers may go in steps, as when
// only every tenth frame was kept.
Pairing pair_by_number(std::span<const CameraFootage> cameras, const Overlapping& stretch, Seconds period) {
  Overlapping alike = stretch;
  std::erase_if(alike, [&](std::size_t camera) { return cameras[camera].camera_period != period; });
  const Duration lowest = cameras[stretch.front()].footage.times.front();
  const Duration origin = lowest.count() <= 1 ? lowest : cameras[alike.front()].footage.times.front();
  std::int64_t step = 0;
  for (const std::size_t camera : alike) {
    for (const Duration number : cameras[camera].footage.times) {
      step = std::gcd(step, (number - origin).count());
    }
  }
  return {origin, period / Seconds{Duration{std::max<std::int64_t>(step, 1)}}};
}

/// Where a camera's frames fall between two sets, from 0 to 1. Nothing unless it has one for each set, at one place.
std::optional<double> phase_in_sets(const CameraFootage& camera, const Pairing& pairing) {
  // A few frames with jitter tell a rate no better than this.
  constexpr double rate_tolerance = 0.1;
  constexpr std::size_t most_frames_averaged = 256;
  constexpr double least_agreement = 0.6;
  constexpr double turn = 2 * std::numbers::pi;
  const std::vector<Duration>& times = camera.footage.times;
  std::complex<double> sum;
  double frames = 0;
  for (std::size_t frame = 0; frame < times.size(); frame += 1 + times.size() / most_frames_averaged) {
    sum += std::polar(1.0, turn * (pairing.time_in_pass(times[frame]) / pairing.set_period));
    ++frames;
  }
  if (std::abs(camera.source_period / pairing.set_period - 1) > rate_tolerance ||
      std::abs(sum) < least_agreement * frames) {
    return std::nullopt;
  }
  const double phase = std::arg(sum) / turn;
  return phase - std::floor(phase);
}

// Sets are divided in the widest stretch of a period in which no camera has its frames. That pairs the frames which
// are closest in time, and leaves the most room for jitter.
double centre_of_phases(std::vector<double> phases) {
  std::ranges::sort(phases);
  double widest = 0;
  double divide = 0.5;
  for (std::size_t index = 0; index < phases.size(); ++index) {
    const double next = index + 1 < phases.size() ? phases[index + 1] : phases.front() + 1;
    // Of two cameras that are half a period apart, the earlier comes first in a set, whatever the rounding.
    constexpr double tie = 1e-3;
    if (next - phases[index] > widest - tie) {
      widest = next - phases[index];
      divide = phases[index] + widest / 2;
    }
  }
  return std::remainder(divide - 0.5, 1.0);
}

void centre_on_pacers(std::span<const CameraFootage> cameras, std::vector<Pairing>& pairings) {
  std::vector<Pairing*> pacers;
  std::vector<double> phases;
  for (std::size_t camera = 0; camera < cameras.size(); ++camera) {
    if (const std::optional<double> phase = phase_in_sets(cameras[camera], pairings[camera])) {
      pacers.push_back(&pairings[camera]);
      phases.push_back(*phase);
    }
  }
  const double centre = centre_of_phases(std::move(phases));
  for (Pairing* pairing : pacers) {
    pairing->centre = pairing->set_period * centre;
  }
}

}  // namespace

std::int64_t Pairing::set_of(Seconds time_in_pass) const {
  // A frame half way between two sets joins the earlier one, whatever the rounding of its timestamp.
  constexpr double almost_half = 0.499;
  // Keeps the number of a set, whatever the footage says, to what can be turned into a time again.
  constexpr double farthest = 1e15;
  return static_cast<std::int64_t>(
      std::clamp(std::floor((time_in_pass - centre) / set_period + almost_half), -farthest, farthest));
}

Pairings pair_footage(std::span<const CameraFootage> cameras, Seconds set_period) {
  Pairings pairings{std::vector<Pairing>(cameras.size())};
  for (const FootageClock clock : {FootageClock::own, FootageClock::numbers, FootageClock::names, FootageClock::clip}) {
    const std::vector<Overlapping> stretches = overlapping_footage(cameras, clock);
    for (const Overlapping& stretch : stretches) {
      for (const std::size_t camera : stretch) {
        const Footage& footage = cameras[camera].footage;
        Pairing& pairing = pairings.cameras[camera];
        pairing = clock == FootageClock::numbers ? pair_by_number(cameras, stretch, cameras[camera].camera_period)
                                                 : Pairing{cameras[stretch.front()].footage.times.front()};
        pairing.start = footage.start;
        pairing.set_period = set_period;
      }
      if (clock != FootageClock::own && &stretch != &stretches.front()) {
        pairings.warnings.push_back(fmt::format(
            "is in a rig where {} and {} have no {} in common, so each plays from its first frame",
            in_quotes(cameras[stretches.front().front()].camera), in_quotes(cameras[stretch.front()].camera),
            clock == FootageClock::numbers ? "frame number" : "moment"));
      }
    }
  }
  centre_on_pacers(cameras, pairings.cameras);
  return pairings;
}

Loss why_empty(std::int64_t set, const Neighbours& frames, Seconds frame_period, const Pairing& pairing) {
  if (!frames.after) {
    return frames.before && set < pairing.set_of(*frames.before + frame_period) ? Loss::not_due : Loss::ended;
  }
  // The frames that are lacking would lie evenly between the two. Before a first frame they go back to the start.
  const Seconds span = *frames.after - frames.before.value_or(Seconds{});
  const double steps = std::round(span / frame_period);
  const Seconds step = frames.before && steps > 0 ? span / steps : frame_period;
  const Seconds moment = pairing.set_period * static_cast<double>(set) + pairing.centre;
  const double back = std::round((*frames.after - moment) / step);
  constexpr double rounding = 0.05;
  const double most_back = frames.before ? steps - 1 : std::floor(span / frame_period + rounding);
  const bool due = back >= 1 && back <= most_back && pairing.set_of(*frames.after - step * back) == set;
  return due && frames.lacks_frames ? Loss::gap : Loss::not_due;
}

}  // namespace chorus
