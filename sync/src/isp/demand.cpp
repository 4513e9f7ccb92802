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

Seconds shortest(Seconds period) { return period * (1 - clock_tolerance); }

double rate_of(const JobStream& stream) {
  return std::min(1 / shortest(stream.period).count(), stream.share / shortest(stream.tick_period).count());
}

bool follows_own_ticks(const JobStream& stream) { return stream.tick_period == stream.period; }

// The shortest time from a stream's first job to its job number `job`, counting from 0.
Seconds earliest_arrival(const JobStream& stream, std::int64_t job) {
  const Seconds unshed = shortest(stream.period) * static_cast<double>(job);
  if (stream.share >= 1 || job == 0) {
    return unshed;
  }
  // A frame lies up to half a period from its set, so by sets two frames may be a tick closer than they look.
  const double ticks = std::floor(static_cast<double>(job) / stream.share - 1e-9) - (follows_own_ticks(stream) ? 0 : 1);
  return std::max(unshed, shortest(stream.tick_period) * ticks);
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
  constexpr int most_steps = 20000;
  // demand(t) + blocking(t) stays below load·t + burst, which bounds the slack beyond any t.
  double load = 0;
  Seconds burst{};
  Seconds longest_deadline{};
  std::vector<Seconds> next_due;
  for (const JobStream& stream : streams) {
    const double rate = rate_of(stream);
    const double head_start = stream.share >= 1 ? 1 : 1 + 2 * stream.share;
    load += to_seconds(stream.cost) * rate;
    burst += stream.share > 0 ? Seconds{stream.cost} * (head_start - to_seconds(stream.deadline) * rate) : Seconds{};
    longest_deadline = std::max<Seconds>(longest_deadline, stream.deadline);
    next_due.push_back(stream.share > 0 ? Seconds{stream.deadline} : Seconds::max());
  }
  if (load > 1) {
    return std::nullopt;
  }
  std::vector<std::int64_t> jobs(streams.size());
  std::vector<Seconds> slack(streams.size(), Seconds::max());
  Seconds demand{};
  for (int step = 0; !streams.empty(); ++step) {
    const auto due = static_cast<std::size_t>(std::ranges::min_element(next_due) - next_due.begin());
    const Seconds t = next_due[due];
    const Seconds bound = t * (1 - load) - burst;
    const bool beyond_deadlines = t > longest_deadline;
    if (t == Seconds::max() || (beyond_deadlines && (step > most_steps || bound >= std::ranges::max(slack)))) {
      for (Seconds& least : slack) {
        least = std::min(least, bound);
      }
      break;
    }
    demand += streams[due].cost;
    next_due[due] = streams[due].deadline + earliest_arrival(streams[due], ++jobs[due]);
    Duration blocking{};
    for (const JobStream& other : streams) {
      blocking = other.share > 0 && Seconds{other.deadline} > t ? std::max(blocking, other.cost) : blocking;
    }
    if (t < demand + Seconds{blocking}) {
      return std::nullopt;
    }
    for (std::size_t i = 0; i < streams.size(); ++i) {
      slack[i] = Seconds{streams[i].deadline} <= t ? std::min<Seconds>(slack[i], t - demand - blocking) : slack[i];
    }
  }
  std::vector<Duration> latencies;
  for (std::size_t i = 0; i < streams.size(); ++i) {
    if (slack[i] < Seconds{}) {
      return std::nullopt;
    }
    latencies.push_back(streams[i].share > 0 ? std::chrono::ceil<Duration>(streams[i].deadline - slack[i])
                                             : Duration{});
  }
  return latencies;
}

}  // namespace chorus
