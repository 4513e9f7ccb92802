#pragma once

#include <map>
#include <memory>
#include <mutex>

#include "chorus/core/sensor.hpp"

namespace chorus {

/// State that the sensors of one run share. A rig's sources are immutable and may serve several engines at once, so
/// they cannot hold it themselves. Safe from any thread.
template <typename State>
class PerRun {
 public:
  /// The state of the run that is starting. It is made from `arguments` unless one of the run's sensors holds it.
  template <typename... Arguments>
  [[nodiscard]] std::shared_ptr<State> of(const StreamStart& start, Arguments&&... arguments) const {
    const std::scoped_lock lock(mutex_);
    std::erase_if(states_, [](const auto& entry) { return entry.second.expired(); });
    std::shared_ptr<State> state = start.run ? states_[start.run].lock() : nullptr;
    if (!state) {
      state = std::make_shared<State>(std::forward<Arguments>(arguments)...);
      states_[start.run] = state;
    }
    return state;
  }

 private:
  mutable std::mutex mutex_;
  mutable std::map<std::shared_ptr<const void>, std::weak_ptr<State>> states_;
};

}  // namespace chorus
