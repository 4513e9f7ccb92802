#include "sync/internal/plan.hpp"

#include <algorithm>
#include <cmath>
#include <map>

namespace chorus {
namespace {

// A stitched group sheds as one, at the priority of its most important camera.
std::vector<int> shedding_priorities(const Plan& plan) {
  std::map<std::string, int> highest;
  for (const CameraDemand& demand : plan.demands) {
    int& priority = highest.try_emplace(demand.group, demand.priority).first->second;
    priority = std::max(priority, demand.priority);
  }
  std::vector<int> priorities;
  for (const CameraDemand& demand : plan.demands) {
    priorities.push_back(demand.set_period ? highest[demand.group] : demand.priority);
  }
  return priorities;
}

// The cameras that must shed along with `first`: those of its priority that share an ISP or whole sets with it.
std::vector<std::size_t> companions(const Plan& plan, const std::vector<int>& priorities, std::size_t first,
                                    std::vector<bool>& waiting) {
  const auto tied = [&](std::size_t a, std::size_t b) {
    const auto& parts = plan.placements[b].parts;
    const auto on_same_isp = [&](const FramePart& part) {
      return std::ranges::count(parts, part.isp, &FramePart::isp) > 0;
    };
    return (plan.demands[a].set_period && plan.demands[a].group == plan.demands[b].group) ||
           std::ranges::any_of(plan.placements[a].parts, on_same_isp);
  };
  std::vector<std::size_t> found{first};
  waiting[first] = false;
  for (std::size_t next = 0; next < found.size(); ++next) {
    for (std::size_t other = 0; other < waiting.size(); ++other) {
      if (waiting[other] && priorities[other] == priorities[first] && tied(found[next], other)) {
        waiting[other] = false;
        found.push_back(other);
      }
    }
  }
  return found;
}

/// Gives `cameras` the largest common share of their frames that still fits beside the shares given so far.
void grant_remaining_capacity(const Plan& plan, const std::vector<std::size_t>& cameras, std::vector<double>& shares) {
  const auto fits_with = [&](double share) {
    std::vector<bool> used(plan.isps.size());
    for (const std::size_t camera : cameras) {
      shares[camera] = share;
      for (const FramePart& part : plan.placements[camera].parts) {
        used[part.isp] = true;
      }
    }
    for (std::size_t isp = 0; isp < used.size(); ++isp) {
      if (used[isp] && plan.isps[isp].overload == IspSpec::Overload::shed && !plan.fits(isp, shares)) {
        return false;
      }
    }
    return true;
  };
  if (fits_with(1)) {
    return;
  }
  double enough = 0;
  // A bisection, to within a thousandth.
  constexpr int halvings = 10;
  for (int halving = 1; halving <= halvings; ++halving) {
    const double more = enough + std::ldexp(1.0, -halving);
    enough = fits_with(more) ? more : enough;
  }
  // The last try may have failed, so this sets the shares to the answer.
  fits_with(enough);
}

// Without the waits that are only a reserve.
std::vector<Hold> holds_in_use(const Plan& plan) {
  std::vector<Hold> holds;
  for (std::size_t camera = 0; camera < plan.demands.size(); ++camera) {
    const Hold& hold = plan.placements[camera].hold;
    holds.push_back({plan.demands[camera].waits_for_set ? hold.waiting : Duration{}, hold.measuring});
  }
  return holds;
}

}  // namespace

// A job that is held for up to H has, at worst, its deadline less H left when it joins the queue. A camera's jobs join
// it in their order, so the demand is that of a stream with the shorter deadline, however the holds bunch them.
std::vector<JobStream> Plan::streams_on(std::size_t isp, std::span<const double> shares,
                                        std::span<const Hold> holds) const {
  std::vector<JobStream> streams;
  for (std::size_t camera = 0; camera < placements.size(); ++camera) {
    const CameraDemand& demand = demands[camera];
    for (const FramePart& part : placements[camera].parts) {
      if (part.isp == isp) {
        // Without a queue, a frame must be done before the next one comes.
        const Duration period = to_duration(demand.period * (1 - clock_tolerance));
        const bool online = isps[isp].mode == IspSpec::Mode::online;
        const Duration held = holds.empty() ? Duration{} : holds[camera].total();
        const Duration deadline = demand.deadline_at(shares[camera]) - held;
        streams.push_back({part.cost, demand.period, online ? std::min(deadline, period) : deadline, shares[camera],
                           demand.set_period.value_or(demand.period)});
      }
    }
  }
  for (JobStream& stream : streams) {
    stream.cost += streams.size() > 1 ? isps[isp].context_switch() : Duration{};
  }
  return streams;
}

bool Plan::fits(std::size_t isp, std::span<const double> shares, std::span<const Hold> holds) const {
  return worst_latencies(streams_on(isp, shares, holds)).has_value();
}

std::vector<double> shed_shares(const Plan& plan, const std::vector<bool>& active) {
  const std::vector<int> priorities = shedding_priorities(plan);
  std::vector<double> shares(active.size(), 0);
  std::vector<bool> waiting = active;
  for (;;) {
    std::optional<std::size_t> first;
    for (std::size_t camera = 0; camera < waiting.size(); ++camera) {
      first = waiting[camera] && (!first || priorities[camera] > priorities[*first]) ? camera : first;
    }
    if (!first) {
      return shares;
    }
    grant_remaining_capacity(plan, companions(plan, priorities, *first, waiting), shares);
  }
}

std::vector<IspBudget> budgets_of(const Plan& plan) {
  const std::vector<double> all(plan.demands.size(), 1);
  const std::vector<double> shares = shed_shares(plan, std::vector<bool>(plan.demands.size(), true));
  const std::vector<Hold> holds = holds_in_use(plan);
  std::vector<IspBudget> budgets;
  for (std::size_t isp = 0; isp < plan.isps.size(); ++isp) {
    const IspSpec& spec = plan.isps[isp];
    IspBudget budget{spec.name, spec.megapixels_per_second, load_of(plan.streams_on(isp, all))};
    const std::vector<Duration> latencies = worst_latencies(plan.streams_on(isp, shares, holds)).value();
    for (std::size_t camera = 0; camera < plan.demands.size(); ++camera) {
      const CameraDemand& demand = plan.demands[camera];
      const Placement& placement = plan.placements[camera];
      for (const FramePart& part : placement.parts) {
        if (part.isp != isp) {
          continue;
        }
        const Duration latency = shares[camera] > 0 ? holds[camera].total() + latencies[part.input] : Duration{};
        budget.cameras.push_back({demand.group, demand.name, placement.parts.size() > 1, shares[camera], latency});
        budget.worst_latency = std::max(budget.worst_latency, latency);
        budget.buffer_bytes +=
            (demand.format.bytes() * static_cast<std::size_t>(placement.input_buffers) +
             picture_format(demand.format).bytes() * static_cast<std::size_t>(placement.picture_buffers)) /
            placement.parts.size();
      }
    }
    budgets.push_back(std::move(budget));
  }
  return budgets;
}

}  // namespace chorus
