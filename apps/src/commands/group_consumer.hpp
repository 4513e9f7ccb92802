#pragma once

#include "apps/src/control/group_monitor.hpp"
#include "apps/src/output/console.hpp"
#include "apps/src/output/group_output.hpp"
#include "chorus/hw/alignment_watch.hpp"
#include "chorus/hw/recorder.hpp"
#include "chorus/hw/sinks.hpp"

namespace chorus {

/// Takes one group's sets, hands them to all its outputs, and reports their trouble.
class GroupConsumer {
 public:
  struct Setup {
    std::filesystem::path folder;     ///< Empty to write no files.
    std::filesystem::path recording;  ///< Empty not to record.
    OutputOptions output;
    bool monitored = false;  ///< Whether a control server needs a monitor.
    int threads = 0;         ///< For views; 0 means one per core.
  };

  GroupConsumer(Group& group, const Setup& setup);

  void take(FrameSet set);
  /// Call these once the group has stopped.
  void finish_streams();
  void finish_folder(const Engine& engine);

  [[nodiscard]] Group& group() const { return group_; }
  /// Null unless it is monitored.
  [[nodiscard]] GroupMonitor* monitor() const { return monitor_.get(); }
  /// Of the last set that had one.
  [[nodiscard]] std::optional<Seam> last_seam() const;
  /// A message for each output that has failed.
  [[nodiscard]] const std::vector<std::string>& failures() const { return failures_; }

 private:
  /// Nothing if the set has no seam, or if no output reads it now.
  [[nodiscard]] std::optional<Seam> measure_seam_if_read(const FrameSet& set);
  void log_set(const FrameSet& set, const std::optional<Seam>& seam) const;
  void report(Module module, const std::vector<OutputNotice>& notices);

  Group& group_;
  SeamMeter seam_meter_;
  AlignmentWatch alignment_watch_;
  std::unique_ptr<RigViews> views_;  ///< For the folder and the monitor, if there is either.
  Sinks sinks_;
  std::unique_ptr<Recorder> recorder_;
  std::unique_ptr<GroupOutput> output_;
  std::unique_ptr<GroupMonitor> monitor_;

  std::optional<Seam> last_seam_;
  std::optional<FrameSet> unmeasured_;  ///< A set that came after that seam's.
  std::vector<std::string> failures_;
  std::vector<Notice> output_notices_;  ///< They join the next set's, for sets.jsonl, the report and the dashboard.
};

}  // namespace chorus
