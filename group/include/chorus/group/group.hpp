#pragma once

#include <map>

#include "chorus/group/frame_set.hpp"
#include "chorus/group/rig.hpp"

#pragma GCC visibility push(default)
namespace chorus {

/// What became of a camera's frames. Always, captured = delivered + all that were dropped.
struct FrameCounts {
  std::int64_t captured = 0;
  std::int64_t delivered = 0;
  std::map<Loss, std::int64_t> dropped;
};

struct GroupStatus {
  std::int64_t sets = 0;  ///< Over all starts, like the counts.
  std::vector<FrameCounts> cameras;
  /// From a set's last statistics until its controls were queued at every sensor, over the last 1024 sets.
  /// Zero on the virtual clock.
  Duration median_control_delay{};
  Duration p99_control_delay{};
};

/// Cameras that behave as one. An `Engine` owns it, and its thread rules apply.
///
///     closed ─open→ open ─prepare→ prepared ─start→ running ─stop→ prepared ─close→ closed
///
/// A call in the wrong state throws `StateError` and changes nothing.
class Group {
 public:
  enum class State { closed, open, prepared, running };

  struct Body;
  explicit Group(std::unique_ptr<Body> body);
  ~Group();
  Group(const Group&) = delete;
  Group& operator=(const Group&) = delete;

  /// Any state: the rig as it was loaded, and with the newest settings that were applied.
  [[nodiscard]] const Rig& rig() const;
  [[nodiscard]] Rig current_rig() const;
  [[nodiscard]] State state() const;

  /// Closed: opens the sensors and their ISP contexts.
  void open();
  /// Open: allocates every buffer, and readies the coordinator.
  void prepare();
  /// Prepared: starts the sensors, for a number of sets or until stopped. 3A goes on from where it was.
  void start(std::optional<std::int64_t> sets = std::nullopt);
  /// Running: finishes the sets that have begun, which can still be taken, and stops the sensors.
  void stop();
  /// Open or prepared: lets go of devices and buffers. Sets already handed out stay valid.
  void close();

  /// Prepared or running: takes a camera of the rig out of the group, or brings it back.
  /// Its ISP time goes to cameras that are being shed. Throws `InputError` for an unknown name.
  void leave(std::string_view camera);
  void join(std::string_view camera);

  /// Any state: takes the settings of a rig made from this group's by `Rig::with` or `Rig::reloaded`, and returns at
  /// once. They take effect whole, in one set; that and later sets carry the returned revision, or a higher one.
  /// Throws `InputError` for another rig.
  std::int64_t apply(const Rig& rig);
  /// Any state: applies changes to the current rig. Throws `InputError`, and then nothing has changed.
  std::int64_t set(std::span<const std::string> changes);
  /// The same for typed changes of the common controls, on one camera or on all. See `Rig::adjusted`.
  std::int64_t adjust(const ControlChanges& changes, std::string_view camera = {});
  /// Running: waits for a revision, and returns the first set that has it. Nothing if the run ends before.
  /// Sets go on coming meanwhile, and lose their pictures if nobody takes them.
  [[nodiscard]] std::optional<std::int64_t> wait_for(std::int64_t revision);

  /// Prepared or running.
  [[nodiscard]] GroupStatus status() const;
  /// Prepared or running: writes the lasting corrections, for `group.stitch.learned` to name. Throws `Error`.
  void save_learned(const std::filesystem::path& path) const;

 private:
  std::unique_ptr<Body> body_;
};

}  // namespace chorus
#pragma GCC visibility pop
