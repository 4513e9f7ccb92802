#pragma once

#include "chorus/hw/recorder.hpp"
#include "hw/internal/output_queue.hpp"
#include "hw/src/recording/replay_rig.hpp"

namespace chorus {

/// Writes a recording's rig.toml, as an output of its own.
class RigOutput {
 public:
  RigOutput(const std::shared_ptr<const RigDescription>& rig, const std::filesystem::path& folder,
            const RecorderOptions& options);

  [[nodiscard]] OutputQueue& queue() { return queue_; }

 private:
  Seconds timeout_;
  std::shared_ptr<ReplayRig> file_;
  OutputQueue queue_;
};

}  // namespace chorus
