#include <algorithm>
#include <cmath>

#include "sync/internal/plan.hpp"

namespace chorus {
namespace {

using CameraIndices = std::vector<std::size_t>;

/// Lengthens the holds of one group after another, as long as all deadlines are kept.
class HoldFitter {
 public:
  HoldFitter(const Plan& plan, std::span<const double> shares, std::span<const Hold> wanted)
      : plan_(plan), shares_(shares), wanted_(wanted), holds_(wanted.size()) {}

  /// Returns false, and grants nothing, if it does not fit.
  bool grant_measuring(const CameraIndices& cameras) {
    std::vector<Hold> longer = holds_;
    for (const std::size_t camera : cameras) {
      longer[camera].measuring = wanted_[camera].measuring;
    }
    return take_if_it_fits(std::move(longer));
  }

  /// Gives the cameras the largest common share of the waits that they still lack.
  void grant_waiting(const CameraIndices& cameras) {
    const std::vector<Hold> before = holds_;
    const auto try_share = [&](double share) {
      std::vector<Hold> longer = before;
      for (const std::size_t camera : cameras) {
        longer[camera].waiting += to_duration(Seconds{wanted_[camera].waiting - before[camera].waiting} * share);
      }
      return take_if_it_fits(std::move(longer));
    };
    if (cameras.empty() || try_share(1)) {
      return;
    }
    // A bisection, to within a hundredth.
    constexpr int halvings = 7;
    double enough = 0;
    for (int halving = 1; halving <= halvings; ++halving) {
      const double more = enough + std::ldexp(1.0, -halving);
      enough = try_share(more) ? more : enough;
    }
  }

  bool take_if_it_fits(std::vector<Hold> holds) {
    std::vector<bool> affected(plan_.isps.size());
    for (std::size_t camera = 0; camera < holds.size(); ++camera) {
      for (const FramePart& part : plan_.placements[camera].parts) {
        affected[part.isp] = affected[part.isp] || holds[camera].total() != holds_[camera].total();
      }
    }
    for (std::size_t isp = 0; isp < affected.size(); ++isp) {
      if (affected[isp] && !plan_.fits(isp, shares_, holds)) {
        return false;
      }
    }
    holds_ = std::move(holds);
    return true;
  }

  [[nodiscard]] const std::vector<Hold>& holds() const { return holds_; }

 private:
  const Plan& plan_;
  std::span<const double> shares_;
  std::span<const Hold> wanted_;
  std::vector<Hold> holds_;
};

// A group's cameras follow each other in a plan.
std::vector<CameraIndices> cameras_by_group(const Plan& plan) {
  std::vector<CameraIndices> groups;
  for (std::size_t camera = 0; camera < plan.demands.size(); ++camera) {
    if (camera == 0 || plan.demands[camera].group != plan.demands[camera - 1].group) {
      groups.emplace_back();
    }
    groups.back().push_back(camera);
  }
  return groups;
}

// The groups share the spare time evenly. Then each takes what the others cannot use.
void share_out_waits(HoldFitter& fitter, const std::vector<CameraIndices>& groups) {
  if (groups.size() > 1) {
    CameraIndices all;
    for (const CameraIndices& group : groups) {
      all.insert(all.end(), group.begin(), group.end());
    }
    fitter.grant_waiting(all);
  }
  for (const CameraIndices& group : groups) {
    fitter.grant_waiting(group);
  }
}

}  // namespace

std::vector<Hold> holds_that_fit(const Plan& plan, std::span<const double> shares, std::span<const Hold> wanted) {
  HoldFitter fitter(plan, shares, wanted);
  if (fitter.take_if_it_fits({wanted.begin(), wanted.end()})) {
    return fitter.holds();
  }
  std::vector<CameraIndices> waiting;
  std::vector<CameraIndices> reserving;
  for (CameraIndices& group : cameras_by_group(plan)) {
    if (fitter.grant_measuring(group)) {
      (plan.demands[group.front()].waits_for_set ? waiting : reserving).push_back(std::move(group));
    }
  }
  share_out_waits(fitter, waiting);
  share_out_waits(fitter, reserving);
  return fitter.holds();
}

const IspSpec* online_isp_of(const Plan& plan, std::string_view group) {
  for (std::size_t camera = 0; camera < plan.demands.size(); ++camera) {
    for (const FramePart& part : plan.placements[camera].parts) {
      if (plan.isps[part.isp].mode == IspSpec::Mode::online && plan.demands[camera].group == group) {
        return &plan.isps[part.isp];
      }
    }
  }
  return nullptr;
}

}  // namespace chorus
