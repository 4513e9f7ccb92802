#pragma once

#include <mutex>
#include <vector>

#include "chorus/group/engine.hpp"

namespace chorus {

/// Carries the decisions of AE, AWB, AF and the policy to the console. The control loop only queues them, so that a
/// slow terminal cannot hold it up.
class DecisionLog {
 public:
  /// Empty unless `--log` asks for one of those modules. This object must outlive the engine that gets the hook.
  [[nodiscard]] LogHook hook();

  /// Logs the decisions that are queued.
  void print(const Engine& engine);

 private:
  std::mutex mutex_;
  std::vector<LogRecord> records_;
  std::int64_t lost_ = 0;
};

}  // namespace chorus
