#pragma once

#include <optional>

#include "chorus/core/isp.hpp"
#include "chorus/sync/isp_report.hpp"
#include "sync/internal/demand.hpp"
#include "sync/internal/isp_spec.hpp"

#pragma GCC visibility push(default)
namespace chorus {

/// How long a frame may be kept from its ISP after it arrives, so that it is rendered from the statistics of its own
/// set.
struct Hold {
  Duration waiting{};    ///< For the other frames of its set.
  Duration measuring{};  ///< To measure the set's frames, and to decide. Zero if the frame is not held at all.

  [[nodiscard]] Duration total() const { return waiting + measuring; }
};

/// What one camera asks of the ISPs.
struct CameraDemand {
  std::string group;
  std::string name;
  ImageFormat format;
  int passes = 1;
  Seconds period{};
  Duration deadline{};
  int priority = 0;
  std::optional<Seconds> set_period;  ///< Given if its group sheds whole sets.
  std::vector<std::size_t> isps;      ///< Those that it may use.
  bool pinned = false;                ///< It must use the first of them.
  bool needs_buffers = true;
  bool deadline_stretches = false;  ///< It counts periods of the rate that is left after shedding.
  bool keeps_inputs = false;        ///< Frames stay with their pictures until the consumer lets go.
  int lent_to_sinks = 0;            ///< Sinks may keep this many of its pictures for as long as they like.
  Hold wanted_hold;                 ///< Zero if its group renders from the set before.
  bool waits_for_set = false;       ///< If not, its wait is only a reserve, for a change of mode while it runs.

  [[nodiscard]] Duration deadline_at(double share) const {
    return deadline_stretches && share > 0 ? to_duration(Seconds{deadline} / share) : deadline;
  }
};

/// The columns of a frame that one ISP takes.
struct FramePart {
  std::size_t isp = 0;
  std::size_t input = 0;  ///< Which of that ISP's cameras this is.
  int first_zone_column = 0;
  int end_zone_column = 0;
  Duration cost{};  ///< Without a context switch.
};

struct Placement {
  Size zones;
  std::vector<FramePart> parts;  ///< One, or two for a split frame.
  int frames_in_flight = 0;      ///< The most that can be waiting for an ISP or in one.
  int input_buffers = 0;
  int picture_buffers = 0;
  Hold hold;  ///< As much of the wanted one as fits while all cameras run.
};

struct Plan {
  std::vector<IspSpec> isps;
  std::vector<CameraDemand> demands;
  std::vector<Placement> placements;  ///< One for each demand.

  /// The jobs that an ISP gets, in the order of its inputs, if each camera keeps its share of frames.
  /// `holds` has one entry for each camera, or none if no frame is held.
  [[nodiscard]] std::vector<JobStream> streams_on(std::size_t isp, std::span<const double> shares,
                                                  std::span<const Hold> holds = {}) const;
  /// Whether an ISP keeps all deadlines with those shares and holds.
  [[nodiscard]] bool fits(std::size_t isp, std::span<const double> shares, std::span<const Hold> holds = {}) const;
};

/// Places each camera on an ISP, or on two. Throws `InputError`, saying what to change, if a deadline could be missed.
[[nodiscard]] Plan make_plan(std::vector<IspSpec> isps, std::vector<CameraDemand> demands);

/// The share of its frames that each camera keeps while the `active` ones run. Higher priorities are served first.
[[nodiscard]] std::vector<double> shed_shares(const Plan& plan, const std::vector<bool>& active);

/// As much of each camera's `wanted` hold as keeps all deadlines with those shares. Waits are shortened first. If not
/// even the measuring of a group fits, none of its frames is held.
[[nodiscard]] std::vector<Hold> holds_that_fit(const Plan& plan, std::span<const double> shares,
                                               std::span<const Hold> wanted);

/// An online ISP of one of a group's cameras, if there is any. It takes a frame as it arrives, so none can be held.
[[nodiscard]] const IspSpec* online_isp_of(const Plan& plan, std::string_view group);

[[nodiscard]] std::vector<IspBudget> budgets_of(const Plan& plan);

}  // namespace chorus
#pragma GCC visibility pop
