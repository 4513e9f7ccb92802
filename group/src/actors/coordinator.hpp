#pragma once

#include <atomic>
#include <map>

#include "chorus/group/engine.hpp"
#include "group/src/actors/camera_actor.hpp"
#include "group/src/actors/frame_counter.hpp"
#include "group/src/actors/open_set.hpp"
#include "group/src/actors/revision_history.hpp"
#include "group/src/actors/set_queue.hpp"
#include "group/src/actors/shared_isps.hpp"
#include "group/src/loop/group_loop.hpp"

namespace chorus {

/// What a group is given by its engine.
struct EngineServices {
  Runtime& runtime;
  SharedIsps& isps;
  SetQueue& queue;
  EngineOptions options;
  std::size_t group;
  std::size_t first_camera;  ///< Among those of all groups.
};

/// The actor that gathers a group's frames into sets, and connects its `GroupLoop` to the cameras and the consumer.
/// The public calls wait for the actor, so they are not for use by actors.
///
/// coordinator.cpp has the life cycle, coordinator_sets.cpp takes frames in and hands sets out, and
/// coordinator_decisions.cpp has what lies between: measuring, deciding, and releasing frames to their ISPs.
class Coordinator final : CameraListener {
 public:
  Coordinator(const EngineServices& engine, LiveSettings& settings, std::vector<CameraDevices> devices);
  ~Coordinator() override;
  Coordinator(const Coordinator&) = delete;
  Coordinator& operator=(const Coordinator&) = delete;

  void start(std::optional<SetIndex> sets);
  /// Returns once the sets that have begun are out, and the sensors have stopped.
  void stop();
  void set_joined(std::size_t camera, bool joined);

  void revise(Revision revision);
  [[nodiscard]] std::optional<SetIndex> wait_for(std::int64_t revision);

  [[nodiscard]] GroupStatus status() const;
  /// As `GroupLoop::learned`.
  [[nodiscard]] std::string learned() const;

 private:
  struct Run {
    Time epoch;
    SetAssembler assembler;
    std::map<SetIndex, OpenSet> open;
    Time alarm = Time::max();
    std::vector<bool> awaited;  ///< Live cameras that have sent no frame yet. Empty once sets have begun.
    std::shared_ptr<const void> identity = std::make_shared<int>();  ///< As `StreamStart::run`.
  };

  [[nodiscard]] const RigSpec& rig() const { return loop_.rig().spec(); }
  [[nodiscard]] Run* current(RunNumber number) { return number == run_number_ ? run_.get() : nullptr; }

  [[nodiscard]] bool measures_first() const { return engine_.isps.flows()[engine_.group].from_own_set; }

  // The life cycle.
  [[nodiscard]] Seconds warm_up_of(std::size_t camera) const;
  [[nodiscard]] SetAssembler make_assembler(Time epoch) const;
  void begin_run(std::optional<SetIndex> sets);
  void await_live_cameras(Run& run);
  void begin_sets(Run& run, Time epoch);
  void start_camera(const Run& run, std::size_t camera, Time first_set);
  void change_membership(std::size_t camera, bool joined);
  void apply_scheduled_settings(SetIndex set);
  void apply_scheduled_memberships(SetIndex set);
  void end_run();

  // Frames in, sets out.
  bool arrived(std::size_t camera, FrameArrival arrival) override;
  void slot_is_empty(std::size_t camera, const EmptySlot& empty) override;
  void finished(std::size_t camera, ProcessResult result) override;
  void notify(Notice notice) override;
  OpenSet& open_set(Run& run, SetIndex set);
  void place(Run& run, std::size_t camera, FrameArrival arrival);
  /// Decides, releases and closes whatever is ready, and sets the alarm for what is not.
  void advance();
  void set_alarm(Run& run, Time when);
  void close_set(Run& run, const SetAssembler::Closed& closed);

  // Measuring, deciding and releasing.
  void measure_and_hold(Run& run, SetIndex number, HeldFrame frame, const Hold& hold);
  void measured(std::size_t camera, MeasureResult result) override;
  void render_alone(SetIndex number, OpenSet& set, std::size_t camera, const Observation& observation);
  /// Returns when it must be called again if nothing else happens.
  [[nodiscard]] Time decide_gathered_sets(Run& run);
  [[nodiscard]] Time release_due_frames(Run& run);
  void decide(Run& run, const SetAssembler::Closed& gathered);
  /// Of that set and all before it, from the latest decisions, unless it is fixed already.
  void fix_renderings(Run& run, SetIndex last);
  void release(SetIndex number, const OpenSet& set, HeldFrame frame);
  void release_all(SetIndex number, OpenSet& set);
  void report(OpenSet& set, SetOutcome outcome);

  EngineServices engine_;
  LiveSettings& settings_;
  Mailbox mailbox_;
  std::vector<std::unique_ptr<CameraActor>> cameras_;
  GroupLoop loop_;
  FrameCounter counter_;
  RevisionHistory history_;
  std::vector<bool> joined_;
  std::vector<Notice> notices_;  ///< For the next set.
  RunNumber run_number_ = 0;
  std::unique_ptr<Run> run_;
  std::atomic<bool> idle_{true};
};

}  // namespace chorus
