#pragma once

#include <atomic>
#include <map>

#include "chorus/group/engine.hpp"
#include "group/src/actors/camera_actor.hpp"
#include "group/src/actors/frame_counter.hpp"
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
/// coordinator.cpp has the life cycle, and coordinator_sets.cpp the way of each set.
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
  struct OpenSet {
    SetRendering rendering;  ///< Fixed with the first frame, so that all of a set render alike.
    Rig settings;            ///< That its frames are measured under.
    std::vector<CameraFrame> frames;
    std::vector<CameraResult> results;
    Time measured = Time::min();
  };
  struct Run {
    Time epoch;
    SetAssembler assembler;
    std::map<SetIndex, OpenSet> open;
    Time alarm = Time::max();
    std::vector<bool> awaited;  ///< Live cameras that have sent no frame yet. Empty once sets have begun.
  };

  [[nodiscard]] const RigSpec& rig() const { return loop_.rig().spec(); }
  [[nodiscard]] Run* current(RunNumber number) { return number == run_number_ ? run_.get() : nullptr; }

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

  // The way of a set.
  bool arrived(std::size_t camera, FrameArrival arrival) override;
  void finished(std::size_t camera, ProcessResult result) override;
  void notify(Notice notice) override;
  OpenSet& open_set(Run& run, SetIndex set);
  void place(Run& run, std::size_t camera, FrameArrival arrival);
  void close_ready_sets();
  [[nodiscard]] SetOutcome run_loop(const Run& run, const SetAssembler::Closed& closed, OpenSet& open);
  void close_set(Run& run, const SetAssembler::Closed& closed);
  void write_log(std::vector<LogRecord> records);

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
