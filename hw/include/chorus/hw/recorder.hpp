#pragma once

#include <filesystem>
#include <memory>
#include <vector>

#include "chorus/core/frame_set.hpp"
#include "chorus/hw/output.hpp"

#pragma GCC visibility push(default)
namespace chorus {

struct RecorderOptions {
  WhenBehind when_behind = WhenBehind::wait;
  Seconds stall_timeout{30};  ///< A file whose write takes this long is blocked.
};

/// Stores one run of a group: a track of frames for each camera, and a `rig.toml` that replays them with all changes
/// of settings. The engine needs `keep_inputs`, and `native_buffers` if a camera delivers YUV. Make its calls one at a
/// time.
class Recorder {
 public:
  /// Throws `InputError` unless the folder is new or empty.
  static void check_folder(const std::filesystem::path& folder);

  /// Throws as `check_folder` does, and `Error` if the folder cannot be made for another reason than a full disk.
  Recorder(const std::shared_ptr<const RigDescription>& rig, const std::filesystem::path& folder,
           const RecorderOptions& options = {});
  /// Finishes, if that has not been done.
  ~Recorder();
  Recorder(const Recorder&) = delete;
  Recorder& operator=(const Recorder&) = delete;

  /// Copies the set's frames for the tracks. Returns the trouble that has come up since the last call.
  /// Throws `Error` for a set of another rig, and `StateError` for one of a second run or after `finish`.
  [[nodiscard]] std::vector<OutputNotice> add(const FrameSet& set);

  /// Writes what is still queued, and returns the remaining trouble.
  [[nodiscard]] std::vector<OutputNotice> finish();

 private:
  struct Body;
  std::unique_ptr<Body> body_;
};

}  // namespace chorus
#pragma GCC visibility pop
