#pragma once

#include <atomic>
#include <mutex>

#include "chorus/group/rig.hpp"
#include "sync/internal/isp_actor.hpp"
#include "sync/internal/plan.hpp"

namespace chorus {

/// The ISPs of an engine, and each camera's share of them. Cameras are numbered through all rigs in order.
/// Safe from any thread.
class SharedIsps {
 public:
  /// Throws `InputError` if the rigs do not fit.
  SharedIsps(Runtime& runtime, std::span<const Rig> rigs, bool keep_inputs);

  [[nodiscard]] const Plan& plan() const { return plan_; }
  [[nodiscard]] const std::vector<IspBudget>& budgets() const { return budgets_; }
  [[nodiscard]] IspActor& actor(std::size_t isp) const { return *actors_.at(isp); }

  /// Says which of the cameras from `first` on are running, and shares the ISPs out again.
  void set_active(std::size_t first, const std::vector<bool>& active);
  /// The share of its frames that a camera keeps.
  [[nodiscard]] double share(std::size_t camera) const { return shares_[camera]; }

 private:
  Plan plan_;
  std::vector<IspBudget> budgets_;
  std::vector<std::unique_ptr<IspActor>> actors_;
  std::mutex mutex_;
  std::vector<bool> active_;
  std::vector<std::atomic<double>> shares_;
};

}  // namespace chorus
