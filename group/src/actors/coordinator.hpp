#pragma once

#include "chorus/group/engine.hpp"
#include "group/src/actors/camera_actor.hpp"
#include "group/src/actors/frame_counter.hpp"
#include "group/src/actors/revisions.hpp"
#include "group/src/actors/set_queue.hpp"
#include "group/src/actors/shared_isps.hpp"
#include "group/src/policy/landing.hpp"
#include "group/src/policy/policy.hpp"

namespace chorus {

/// What a group is given by its engine.
struct GroupHome {
  Runtime& runtime;
  SharedIsps& isps;
  SetQueue& sets_out;
  EngineOptions options;
  std::size_t index;
  std::size_t first_camera;  ///< Among those of all groups.
};

/// The actor that gathers a group's frames into sets, has the policy decide, and tells the cameras.
/// The public calls wait for the actor, so they are not for use by actors.
class Coordinator final : CameraListener {
 public:
  Coordinator(const GroupHome& home, const Revision& first, std::vector<CameraDevices> devices);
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
  [[nodiscard]] std::vector<Correction> learned() const;

 private:
  struct OpenSet {
    std::optional<Rig> rig;  ///< Whose settings its frames are observed under.
    std::int64_t revision = 0;
    std::vector<Decision> decisions;  ///< Fixed with the first frame, so that all of a set render alike.
    std::vector<CameraFrame> frames;
    std::vector<std::optional<Observation>> observations;
    std::vector<Beat> beats;
    Time measured = Time::min();
  };
  struct Run {
    Time epoch;
    SetAssembler assembler;
    std::map<SetIndex, OpenSet> open;
    std::vector<Landing> landings;
    Time alarm = Time::max();
    std::vector<bool> awaited;  ///< Live cameras that have sent no frame yet. Empty once sets have begun.
  };

  bool arrived(std::size_t camera, Arrival arrival) override;
  void finished(std::size_t camera, Result result) override;
  void notify(Notice notice) override;

  [[nodiscard]] Run* current(RunNumber number) { return number == run_number_ ? run_.get() : nullptr; }
  [[nodiscard]] Seconds warm_up_of(std::size_t camera) const;
  [[nodiscard]] SetAssembler make_assembler(Time epoch) const;
  void await_live_cameras(Run& run);
  void begin_sets(Run& run, Time epoch);
  void adopt_revision();
  void start_camera(const Run& run, std::size_t camera, Time first_set);
  OpenSet& open_set(Run& run, SetIndex set);
  void place(Run& run, std::size_t camera, Arrival arrival);
  void close_ready_sets();
  void close_set(Run& run, const SetAssembler::Closed& closed);
  void decide(Run& run, const OpenSet& set, SetIndex number);
  void end_run();

  GroupHome home_;
  Rig rig_;  ///< That which the policy goes by.
  Revisions revisions_;
  Mailbox mailbox_;
  std::vector<std::unique_ptr<CameraActor>> cameras_;
  std::vector<int> leads_;
  Policy policy_;
  FrameCounter counter_;
  std::vector<bool> joined_;
  std::vector<bool> dissenting_;
  std::vector<Notice> notices_;
  RunNumber run_number_ = 0;
  std::unique_ptr<Run> run_;
  std::atomic<bool> idle_{true};
};

}  // namespace chorus
