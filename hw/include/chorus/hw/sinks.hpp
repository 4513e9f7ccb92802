#pragma once

#include <filesystem>
#include <memory>
#include <optional>
#include <vector>

#include "chorus/hw/output.hpp"
#include "chorus/hw/view.hpp"

#pragma GCC visibility push(default)
namespace chorus {

struct SinkOptions {
  std::filesystem::path folder;  ///< What `{out}` stands for; by default the working folder.
  WhenBehind when_behind = WhenBehind::wait;
  /// A pipeline that takes no picture for this long is blocked. It has four times as long to end its stream.
  Seconds stall_timeout{5};
  std::optional<StitchedView> view;  ///< What sinks of the view show, if the rig has no `[view]`.
  int threads = 1;                   ///< For drawing views; 0 means one per core.
};

/// Feeds the GStreamer pipelines of a rig's `[[sink]]` tables. Make its calls one at a time.
class Sinks {
 public:
  /// Throws `InputError` with every pipeline that GStreamer refuses.
  static void check(const std::shared_ptr<const RigDescription>& rig);

  /// Starts no pipeline yet. Throws as `check` does.
  explicit Sinks(const std::shared_ptr<const RigDescription>& rig, const SinkOptions& options = {});
  /// Finishes, if that has not been done.
  ~Sinks();
  Sinks(const Sinks&) = delete;
  Sinks& operator=(const Sinks&) = delete;

  /// Hands the set's pictures to the pipelines, and returns the trouble that has come up since the last call.
  /// The pipelines share at most one picture of each camera at a time, and get copies while they keep it.
  /// Throws `Error` for a set of another rig, and `StateError` after `finish`.
  [[nodiscard]] std::vector<OutputNotice> add(const FrameSet& set);

  /// Ends the streams, and returns the remaining trouble. A blocked pipeline fails, and its thread is left behind.
  [[nodiscard]] std::vector<OutputNotice> finish();

 private:
  struct Body;
  std::unique_ptr<Body> body_;
};

}  // namespace chorus
#pragma GCC visibility pop
