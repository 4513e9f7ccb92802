#pragma once

#include "chorus/group/frame_set.hpp"
#include "chorus/group/rig.hpp"
#include "hw/internal/track.hpp"

namespace chorus {

/// Writes a group's frames, and a rig that replays them. Throws `Error` if a write fails.
class Recorder {
 public:
  /// Throws `InputError` if anything is there already.
  static void check_unused(const std::filesystem::path& folder);

  Recorder(const Rig& rig, const std::filesystem::path& folder);

  /// The set must have its inputs.
  void add(const FrameSet& set);

 private:
  std::vector<TrackWriter> tracks_;
};

}  // namespace chorus
