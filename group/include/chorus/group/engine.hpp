#pragma once

#include "chorus/core/log.hpp"
#include "chorus/core/threads.hpp"
#include "chorus/group/group.hpp"
#include "chorus/sync/isp_report.hpp"

#pragma GCC visibility push(default)
namespace chorus {

struct EngineOptions {
  /// On the virtual clock, time moves only inside `next_set` and `Group::stop`, as fast as the CPU allows.
  /// A live camera brings the real clock with it.
  bool realtime = false;
  /// Hands out each frame as it came from the sensor, beside its picture. It costs more buffers.
  bool keep_inputs = false;
  /// Hands out frames and pictures in the buffers that the devices gave, with their planes, strides and layouts.
  /// Without it, whatever is not packed Bayer, RGB or NV12 is converted for the consumer.
  bool native_buffers = false;
  LogHook log;  ///< May be empty. On the real clock, several groups may call it at once.
  /// For the threads that run sensors, control and ISP jobs. The virtual clock has none: it runs on the caller's.
  ThreadOptions threads;
  /// For a consumer that wants only views. A processed camera's frame is then handed out in place of its picture, and
  /// a view corrects the pixels that it shows. See `CameraFrame::correction_deferred`.
  bool defer_correction = false;
};

/// Whose statistics a group's sets are rendered from, and the latency that this adds. `IspBudget` includes it.
struct GroupFlow {
  /// Frames are measured first, and each set is rendered from its own statistics. Otherwise the ISPs measure, and their
  /// statistics serve the next set.
  bool from_own_set = false;
  std::string reason;  ///< Why not, as a clause for the user.
  /// The longest that a frame waits for the rest of its set. Zero if each camera is rendered for itself.
  Duration wait{};
  /// The wait that would do for any phases of the cameras. If the deadlines leave less, a set whose frames lie further
  /// apart than `wait` is rendered from the set before.
  Duration wanted_wait{};
  Duration measuring{};  ///< What is allowed for measuring a set, and for deciding.
};

/// A clock, ISPs, and the groups that share them. ISPs of one name in several rigs are one ISP.
///
/// On the real clock, every call here and on a `Group` is safe from any thread. On the virtual clock the
/// actors run inside those calls, so make them one at a time.
class Engine {
 public:
  /// Places the cameras on the ISPs, and opens nothing. Throws `InputError` if a deadline could be missed, and
  /// `Error` if the system refuses the thread options.
  explicit Engine(std::vector<Rig> rigs, EngineOptions options = {});
  ~Engine();
  Engine(const Engine&) = delete;
  Engine& operator=(const Engine&) = delete;

  [[nodiscard]] std::size_t group_count() const;
  /// In the order of the rigs.
  [[nodiscard]] Group& group(std::size_t index = 0) const;

  /// Waits for the next set of any group. Nothing once `finished`, or if `timeout` passes first.
  /// Throws what a device has thrown, and `Error` after the set in which a strict group lost a frame. No other call
  /// throws those failures. The other cameras go on after one, so this may be called again.
  [[nodiscard]] std::optional<FrameSet> next_set(std::optional<Duration> timeout = std::nullopt);
  /// For `poll` or an event loop: it is readable whenever `next_set` would not wait, and so also once `finished`.
  /// On the virtual clock that is always. Do not read or close it.
  [[nodiscard]] int descriptor() const;
  /// Whether all sets have been taken and no more will come.
  [[nodiscard]] bool finished() const;

  /// What each ISP is asked for and promises, with all cameras running.
  [[nodiscard]] const std::vector<IspBudget>& budgets() const;
  /// One for each group, with all cameras running and the modes as they were loaded.
  [[nodiscard]] const std::vector<GroupFlow>& flows() const;
  /// What the ISP at that place in `budgets` has done.
  [[nodiscard]] IspUsage usage(std::size_t isp) const;

 private:
  struct Body;
  std::unique_ptr<Body> body_;
};

}  // namespace chorus
#pragma GCC visibility pop
