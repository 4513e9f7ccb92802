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

  /// Records how the set's settings and cameras differ from those of the set before.
  void add(const FrameSet& set);

  [[nodiscard]] OutputQueue& queue() { return queue_; }

 private:
  void record_membership(std::int64_t set, std::size_t camera, bool joined);

  std::shared_ptr<const RigDescription> settings_;  ///< Those that were recorded last.
  std::vector<bool> joined_;
  Seconds timeout_;
  std::shared_ptr<ReplayRig> file_;
  OutputQueue queue_;
};

}  // namespace chorus
