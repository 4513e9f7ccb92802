#include <algorithm>
#include <cmath>
#include <numeric>

#include <fmt/core.h>

#include "chorus/core/error.hpp"
#include "chorus/core/isp.hpp"
#include "core/internal/base/text.hpp"
#include "sync/internal/plan.hpp"

namespace chorus {
namespace {

// Each half of a split frame also reads a little of the other, so that no join shows.
constexpr int split_overlap = 8;
// Sets that a consumer can hold before pictures are dropped for it.
constexpr int consumer_buffers = 3;

int inputs_allowed(const IspSpec& isp) { return isp.mode == IspSpec::Mode::online ? 1 : isp.max_inputs; }

double megapixels_per_second_of(const CameraDemand& demand) {
  return static_cast<double>(demand.format.size.area()) * 1e-6 * demand.passes / demand.period.count();
}

/// Puts each camera on an ISP, or on two: pinned cameras first, and then the heaviest.
class Placer {
 public:
  explicit Placer(Plan& plan) : plan_(plan), full_shares_(plan.demands.size(), 1), order_(plan.demands.size()) {
    plan_.placements.resize(plan_.demands.size());
    std::iota(order_.begin(), order_.end(), 0);
    std::ranges::stable_sort(order_, std::greater{}, [&](std::size_t camera) {
      return std::pair{plan_.demands[camera].pinned, megapixels_per_second_of(plan_.demands[camera])};
    });
  }

  /// Looks for a placement that keeps all deadlines. If there is none it takes the most even one, which the
  /// caller then sheds or refuses.
  void place(std::vector<std::string>& mistakes) {
    if (search(0)) {
      return;
    }
    for (const std::size_t camera : order_) {
      const std::vector<Placement> choices = choices_for(camera);
      if (choices.empty()) {
        mistakes.push_back(why_no_place(camera));
        continue;
      }
      const auto acceptable = std::ranges::find_if(choices, [&](const Placement& choice) {
        plan_.placements[camera] = choice;
        return std::ranges::all_of(choice.parts, [&](const FramePart& part) {
          return plan_.isps[part.isp].overload == IspSpec::Overload::shed || plan_.fits(part.isp, full_shares_);
        });
      });
      plan_.placements[camera] = acceptable != choices.end() ? *acceptable : choices.front();
    }
  }

 private:
  // Backtracks over the cameras from `depth` on.
  bool search(std::size_t depth) {
    // The search is exponential in the cameras, so it gives up after this many placements.
    constexpr int most_tries = 2000;
    if (depth == order_.size()) {
      return true;
    }
    const std::size_t camera = order_[depth];
    for (const Placement& choice : choices_for(camera)) {
      plan_.placements[camera] = choice;
      const auto fits = [&](const FramePart& part) { return plan_.fits(part.isp, full_shares_); };
      if (++tries_ < most_tries && std::ranges::all_of(choice.parts, fits) && search(depth + 1)) {
        return true;
      }
    }
    plan_.placements[camera] = {};
    return false;
  }

  [[nodiscard]] bool has_room(std::size_t isp) const {
    return std::ssize(plan_.streams_on(isp, full_shares_)) < inputs_allowed(plan_.isps[isp]);
  }

  [[nodiscard]] std::optional<Placement> spread_over(const CameraDemand& demand, std::vector<std::size_t> isps) const {
    const Size frame = demand.format.size;
    Placement placement{plan_.isps[isps[0]].zones_for(frame)};
    const int count = static_cast<int>(isps.size());
    for (int i = 0; i < count; ++i) {
      FramePart part{isps[i], 0, placement.zones.width * i / count, placement.zones.width * (i + 1) / count};
      const int width = zone_edge(part.end_zone_column, placement.zones.width, frame.width) -
                        zone_edge(part.first_zone_column, placement.zones.width, frame.width) +
                        (count > 1 ? split_overlap : 0);
      const IspSpec& isp = plan_.isps[part.isp];
      if (width > isp.max_width || !has_room(part.isp)) {
        return std::nullopt;
      }
      part.cost = isp.time_for(static_cast<double>(width) * frame.height * demand.passes);
      placement.parts.push_back(part);
    }
    return placement;
  }

  /// Least loaded first. A frame is split only if no ISP can take it whole.
  [[nodiscard]] std::vector<Placement> choices_for(std::size_t camera) const {
    const CameraDemand& demand = plan_.demands[camera];
    const std::size_t first_choices = demand.pinned ? 1 : demand.isps.size();
    std::vector<Placement> choices;
    bool too_wide = true;
    for (std::size_t i = 0; i < first_choices; ++i) {
      too_wide = too_wide && demand.format.size.width > plan_.isps[demand.isps[i]].max_width;
      if (auto whole = spread_over(demand, {demand.isps[i]})) {
        choices.push_back(std::move(*whole));
      }
    }
    for (std::size_t i = 0; too_wide && i < first_choices; ++i) {
      for (std::size_t j = i + 1; j < demand.isps.size(); ++j) {
        if (auto halves = spread_over(demand, {demand.isps[i], demand.isps[j]})) {
          choices.push_back(std::move(*halves));
        }
      }
    }
    std::ranges::stable_sort(choices, {}, [&](const Placement& choice) {
      double load = 0;
      for (const FramePart& part : choice.parts) {
        load = std::max(load, load_of(plan_.streams_on(part.isp, full_shares_)) + part.cost / demand.period);
      }
      return load;
    });
    return choices;
  }

  [[nodiscard]] std::string why_no_place(std::size_t camera) const {
    const CameraDemand& demand = plan_.demands[camera];
    const IspSpec& first = plan_.isps[demand.isps.front()];
    const std::string who = fmt::format("camera {}", in_quotes(demand.name));
    if (demand.format.size.width > first.max_width && has_room(demand.isps.front())) {
      return fmt::format(
          "{} is {} pixels wide and isp {} takes {}: raise max_width, or give it a second ISP with a free input, "
          "where each takes half the width and {} pixels more",
          who, demand.format.size.width, in_quotes(first.name), first.max_width, split_overlap);
    }
    return fmt::format("{} finds no free input: isp {} takes {}{}; raise max_inputs, move a camera, or add an ISP", who,
                       in_quotes(first.name), inputs_allowed(first),
                       first.mode == IspSpec::Mode::online ? " in online mode" : "");
  }

  Plan& plan_;
  std::vector<double> full_shares_;  ///< A share of 1 for each camera: nothing is shed.
  std::vector<std::size_t> order_;
  int tries_ = 0;
};

// An ISP whose rate the rig leaves open gets one that is enough for every camera that may come to it.
void grow_to_fit(Plan& plan) {
  // At half load, a job that has started and the most urgent one both fit within that one's deadline.
  constexpr double planned_load = 0.5;
  for (std::size_t index = 0; index < plan.isps.size(); ++index) {
    IspSpec& isp = plan.isps[index];
    double asked = 0;
    for (const CameraDemand& demand : plan.demands) {
      const bool may_come = demand.pinned ? demand.isps.front() == index : std::ranges::count(demand.isps, index) > 0;
      asked += may_come ? megapixels_per_second_of(demand) * std::max(1.0, demand.period / demand.deadline) : 0;
    }
    // Leave time for the largest frame to get out of the way of the most urgent one.
    double urgent = 0;
    for (const CameraDemand& big : plan.demands) {
      const Duration deadline = std::ranges::min(plan.demands, {}, &CameraDemand::deadline).deadline;
      urgent = std::max(urgent, megapixels_per_second_of(big) * (big.period / deadline));
    }
    if (isp.grows) {
      isp.megapixels_per_second =
          std::max(isp.megapixels_per_second, std::ceil(std::max(asked, urgent) / planned_load));
    }
  }
}

std::string camera_with_deadline(const Plan& plan, std::size_t isp, const std::vector<JobStream>& streams,
                                 Duration deadline) {
  std::string name;
  for (std::size_t camera = 0; camera < plan.demands.size(); ++camera) {
    for (const FramePart& part : plan.placements[camera].parts) {
      if (part.isp == isp && streams[part.input].deadline == deadline) {
        name = plan.demands[camera].name;
      }
    }
  }
  return name;
}

std::string why_overloaded(const Plan& plan, std::size_t index) {
  const IspSpec& isp = plan.isps[index];
  std::vector<JobStream> streams = plan.streams_on(index, std::vector<double>(plan.demands.size(), 1));
  const double load = load_of(streams);
  if (load > 1 - clock_tolerance) {
    return fmt::format(
        "isp {} is asked for {:.4g} Mpx/s{} and has {:.4g}{}: lower a frame rate, move a camera, or set overload = "
        "\"shed\"",
        in_quotes(isp.name), load * isp.megapixels_per_second,
        isp.context_switch_us > 0 ? " with its context switches" : "", isp.megapixels_per_second,
        load > 1 ? "" : ", which leaves nothing for a fast sensor clock");
  }
  const Duration tightest = std::ranges::min(streams, {}, &JobStream::deadline).deadline;
  const Duration longest = std::ranges::max(streams, {}, &JobStream::cost).cost;
  const std::string name = camera_with_deadline(plan, index, streams, tightest);
  return fmt::format(
      "isp {} is {:.0f} % loaded, but jobs of up to {:.1f} ms cannot be interrupted and camera {} has a deadline of "
      "{:.1f} ms: raise deadline_ms or megapixels_per_second, or move a camera",
      in_quotes(isp.name), load * 100, to_seconds(longest) * 1e3, in_quotes(name), to_seconds(tightest) * 1e3);
}

void number_inputs_and_count_buffers(Plan& plan) {
  std::vector<std::size_t> inputs(plan.isps.size());
  const Duration longest_wait = std::ranges::max(plan.demands, {}, &CameraDemand::deadline).deadline;
  for (std::size_t camera = 0; camera < plan.demands.size(); ++camera) {
    const CameraDemand& demand = plan.demands[camera];
    Placement& placement = plan.placements[camera];
    bool online = true;
    for (FramePart& part : placement.parts) {
      part.input = inputs[part.isp]++;
      online = online && plan.isps[part.isp].mode == IspSpec::Mode::online;
    }
    const auto frames_within = [&](Duration wait) {
      // A wait of exactly some periods must not gain one through rounding.
      constexpr double rounding = 1e-6;
      return static_cast<int>(std::ceil(wait / demand.period - rounding)) + 1;
    };
    // A finished picture waits for the slowest frame of its set.
    placement.frames_in_flight = frames_within(longest_wait) + 1;
    placement.picture_buffers = placement.frames_in_flight + consumer_buffers - 1 + demand.lent_to_sinks;
    const int in_use = demand.keeps_inputs ? placement.picture_buffers : online ? 1 : frames_within(demand.deadline);
    // One more is being filled by the sensor.
    placement.input_buffers = demand.needs_buffers ? in_use + 1 : 0;
  }
}

// Holds take only the time that is left over, so they never cost a rig its admission, or a camera a frame. A held frame
// is still done by its deadline, so it needs no more buffers.
void grant_holds(Plan& plan) {
  std::vector<Hold> wanted;
  wanted.reserve(plan.demands.size());
  for (const CameraDemand& demand : plan.demands) {
    wanted.push_back(online_isp_of(plan, demand.group) != nullptr ? Hold{} : demand.wanted_hold);
  }
  const std::vector<double> shares = shed_shares(plan, std::vector<bool>(plan.demands.size(), true));
  const std::vector<Hold> holds = holds_that_fit(plan, shares, wanted);
  for (std::size_t camera = 0; camera < holds.size(); ++camera) {
    plan.placements[camera].hold = holds[camera];
  }
}

}  // namespace

Plan make_plan(std::vector<IspSpec> isps, std::vector<CameraDemand> demands) {
  Plan plan{std::move(isps), std::move(demands), {}};
  grow_to_fit(plan);
  std::vector<std::string> mistakes;
  Placer(plan).place(mistakes);
  number_inputs_and_count_buffers(plan);
  const std::vector<double> all(plan.demands.size(), 1);
  for (std::size_t isp = 0; isp < plan.isps.size(); ++isp) {
    if (plan.isps[isp].overload == IspSpec::Overload::refuse && !plan.fits(isp, all)) {
      mistakes.push_back(why_overloaded(plan, isp));
    }
  }
  if (!mistakes.empty()) {
    throw InputError(mistakes);
  }
  grant_holds(plan);
  return plan;
}

}  // namespace chorus
