#pragma once

#include <mutex>

#include "chorus/group/engine.hpp"
#include "group/internal/rig_spec.hpp"
#include "sync/internal/isp_actor.hpp"
#include "sync/internal/plan.hpp"

namespace chorus {

/// Whether a camera's frames are handed out in place of its pictures.
[[nodiscard]] inline bool defers_correction(const EngineOptions& options, const RigCamera& camera) {
  return options.defer_correction && !is_raw(camera);
}

/// The ISPs of an engine, and each camera's share of them. Cameras are numbered through all rigs in order.
/// Safe from any thread.
class SharedIsps {
 public:
  /// What a camera has of the ISPs, beside the cameras that are running.
  struct Allotment {
    double share = 0;  ///< Of its frames that it keeps.
    Hold hold;
  };

  /// Throws `InputError` if the rigs do not fit.
  SharedIsps(Runtime& runtime, std::span<const Rig> rigs, const EngineOptions& options);

  [[nodiscard]] const Plan& plan() const { return plan_; }
  [[nodiscard]] const std::vector<IspBudget>& budgets() const { return budgets_; }
  [[nodiscard]] const std::vector<GroupFlow>& flows() const { return flows_; }
  [[nodiscard]] IspActor& actor(std::size_t isp) const { return *actors_.at(isp); }

  /// Says which of the cameras from `first` on are running, and shares the ISPs out again.
  void set_active(std::size_t first, const std::vector<bool>& active);
  [[nodiscard]] Allotment allotment(std::size_t camera) const;

 private:
  Plan plan_;
  std::vector<IspBudget> budgets_;
  std::vector<GroupFlow> flows_;
  std::vector<std::unique_ptr<IspActor>> actors_;
  std::mutex planning_mutex_;  ///< Guards `active_`, and is held while the ISPs are shared out, which can take a while.
  std::vector<bool> active_;
  mutable std::mutex allotments_mutex_;
  std::vector<Allotment> allotments_;
};

}  // namespace chorus
