#include "sync/internal/demand.hpp"

#include <algorithm>
#include <cmath>

// The processor-demand test. Take a job with its deadline at d, and let the ISP have been busy since d − t with
// jobs due by d, and at most one less urgent job that had already started. The job then ends by
//
//   d − slack(t),   slack(t) = t − demand(t) − blocking(t),
//
// where demand(t) is the most work that can both arrive and fall due within t. Since t is at least the job's own
// relative deadline D, its latency is at most D − min slack(t) over t ≥ D. Slack only falls where demand steps.
namespace chorus {
namespace {

// On the fastest clock that is tolerated.
Seconds shortest(Seconds period) { return period * (1 - clock_tolerance); }

double most_jobs_per_second(const JobStream& stream) {
  return std::min(1 / shortest(stream.period).count(), stream.share / shortest(stream.tick_period).count());
}

bool follows_own_ticks(const JobStream& stream) { return stream.tick_period == stream.period; }

// The shortest time from a stream's first job to its job number `job`, counting from 0.
Seconds earliest_arrival(const JobStream& stream, std::int64_t job) {
  const Seconds unshed = shortest(stream.period) * static_cast<double>(job);
  if (stream.share >= 1 || job == 0) {
    return unshed;
  }
  // A quotient that is whole but for rounding must count as the tick before.
  constexpr double rounding = 1e-9;
  // A frame lies up to half a period from its set. So where whole sets are shed, two frames may be one tick closer
  // together than their sets are.
  const double ticks =
      std::floor(static_cast<double>(job) / stream.share - rounding) - (follows_own_ticks(stream) ? 0 : 1);
  return std::max(unshed, shortest(stream.tick_period) * ticks);
}

/// A line above the demand: demand(t) stays below load · t + burst.
struct DemandBound {
  double load = 0;
  Seconds burst{};

  /// Past the longest deadline nothing blocks, so from `t` on the slack is at least this.
  [[nodiscard]] Seconds least_slack_from(Seconds t) const { return t * (1 - load) - burst; }
};

DemandBound demand_bound(std::span<const JobStream> streams) {
  DemandBound bound;
  for (const JobStream& stream : streams) {
    const double rate = most_jobs_per_second(stream);
    // A stream can be one job ahead of its mean rate, and one that is shed two ticks more.
    const double head_start = stream.share >= 1 ? 1 : 1 + 2 * stream.share;
    bound.load += to_seconds(stream.cost) * rate;
    if (stream.share > 0) {
      bound.burst += Seconds{stream.cost} * (head_start - to_seconds(stream.deadline) * rate);
    }
  }
  return bound;
}

// The longest job that is not due within `t`, and may have started just before.
Duration blocking_within(std::span<const JobStream> streams, Seconds t) {
  Duration blocking{};
  for (const JobStream& stream : streams) {
    if (stream.share > 0 && Seconds{stream.deadline} > t) {
      blocking = std::max(blocking, stream.cost);
    }
  }
  return blocking;
}

// For each stream, the least slack(t) from its deadline on. Nothing if the demand ever exceeds the time.
std::optional<std::vector<Seconds>> least_slacks(std::span<const JobStream> streams, const DemandBound& bound) {
  // Near full load the walk would take long. After this many steps the bound stands in for the rest.
  constexpr int most_steps = 20000;
  Seconds longest_deadline{};
  std::vector<Seconds> next_due;
  for (const JobStream& stream : streams) {
    longest_deadline = std::max<Seconds>(longest_deadline, stream.deadline);
    next_due.push_back(stream.share > 0 ? Seconds{stream.deadline} : Seconds::max());
  }
  std::vector<std::int64_t> jobs(streams.size());
  std::vector<Seconds> slack(streams.size(), Seconds::max());
  Seconds demand{};
  for (int step = 0; !streams.empty(); ++step) {
    const auto due = static_cast<std::size_t>(std::ranges::min_element(next_due) - next_due.begin());
    const Seconds t = next_due[due];
    const Seconds later_slack = bound.least_slack_from(t);
    const bool bound_suffices = t > longest_deadline && (step > most_steps || later_slack >= std::ranges::max(slack));
    if (t == Seconds::max() || bound_suffices) {
      for (Seconds& least : slack) {
        least = std::min(least, later_slack);
      }
      break;
    }
    demand += streams[due].cost;
    next_due[due] = streams[due].deadline + earliest_arrival(streams[due], ++jobs[due]);
    const Duration blocking = blocking_within(streams, t);
    if (t < demand + Seconds{blocking}) {
      return std::nullopt;
    }
    for (std::size_t i = 0; i < streams.size(); ++i) {
      if (Seconds{streams[i].deadline} <= t) {
        slack[i] = std::min<Seconds>(slack[i], t - demand - blocking);
      }
    }
  }
  return slack;
}

}  // namespace

bool keeps(std::int64_t tick, double share) {
  return std::ceil(static_cast<double>(tick + 1) * share) > std::ceil(static_cast<double>(tick) * share);
}

double load_of(std::span<const JobStream> streams) {
  double load = 0;
  for (const JobStream& stream : streams) {
    load += to_seconds(stream.cost) * std::min(1 / stream.period.count(), stream.share / stream.tick_period.count());
  }
  return load;
}

std::optional<std::vector<Duration>> worst_latencies(std::span<const JobStream> streams) {
  const DemandBound bound = demand_bound(streams);
  if (bound.load > 1) {
    return std::nullopt;
  }
  const std::optional<std::vector<Seconds>> slacks = least_slacks(streams, bound);
  if (!slacks) {
    return std::nullopt;
  }
  std::vector<Duration> latencies;
  for (std::size_t i = 0; i < streams.size(); ++i) {
    const Seconds slack = (*slacks)[i];
    if (slack < Seconds{}) {
      return std::nullopt;
    }
    latencies.push_back(streams[i].share > 0 ? std::chrono::ceil<Duration>(streams[i].deadline - slack) : Duration{});
  }
  return latencies;
}

}  // namespace chorus
