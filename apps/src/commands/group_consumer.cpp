#include "apps/src/commands/group_consumer.hpp"

#include <algorithm>

#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include "apps/src/output/json.hpp"
#include "core/internal/base/text.hpp"

namespace chorus {

GroupConsumer::GroupConsumer(Group& group, const Setup& setup)
    : group_(group),
      seam_meter_(group.rig().description()),
      alignment_watch_(group.rig().description()),
      sinks_(group.rig().description(),
             {.folder = setup.folder, .when_behind = setup.output.when_behind, .threads = setup.threads}) {
  if (setup.monitored || !setup.folder.empty()) {
    views_ = std::make_unique<RigViews>(group.rig().description(), setup.threads);
  }
  if (!setup.recording.empty()) {
    recorder_ = std::make_unique<Recorder>(group.rig().description(), setup.recording,
                                           RecorderOptions{setup.output.when_behind, disk_stall_timeout});
  }
  if (!setup.folder.empty()) {
    output_ = std::make_unique<GroupOutput>(group, setup.folder, setup.output);
  }
  if (setup.monitored) {
    monitor_ = std::make_unique<GroupMonitor>(group, *views_, setup.folder);
  }
}

// Measuring a seam takes as long as correcting a frame. If only the closing table wants one, it is put off until then.
std::optional<Seam> GroupConsumer::measure_seam_if_read(const FrameSet& set) {
  const bool read_now = output_ || monitor_ || is_logged(Module::set, Level::debug);
  if (!read_now && std::ranges::all_of(set.cameras, [](const CameraFrame& frame) { return !frame.loss; })) {
    unmeasured_ = set;
    for (CameraFrame& frame : unmeasured_->cameras) {
      frame.input = nullptr;
      frame.statistics = nullptr;
    }
    return std::nullopt;
  }
  const std::optional<Seam> seam = seam_meter_.measure(set);
  last_seam_ = seam ? seam : last_seam();
  unmeasured_.reset();
  return seam;
}

std::optional<Seam> GroupConsumer::last_seam() const {
  return unmeasured_ ? seam_meter_.measure(*unmeasured_) : last_seam_;
}

void GroupConsumer::take(FrameSet set) {
  const std::optional<Seam> seam = measure_seam_if_read(set);
  alignment_watch_.inspect(set);
  log_set(set, seam);
  std::ranges::move(output_notices_, std::back_inserter(set.notices));
  output_notices_.clear();
  if (monitor_) {
    monitor_->publish(set, seam);
  }
  if (output_) {
    report(Module::output, output_->add(set, seam));
  }
  if (recorder_) {
    report(Module::output, recorder_->add(set));
  }
  report(Module::sink, sinks_.add(set));
}

void GroupConsumer::finish_streams() {
  if (recorder_) {
    report(Module::output, recorder_->finish());
  }
  report(Module::sink, sinks_.finish());
}

void GroupConsumer::finish_folder(const Engine& engine) {
  if (output_) {
    report(Module::output, output_->finish(engine, *views_));
  }
}

void GroupConsumer::log_set(const FrameSet& set, const std::optional<Seam>& seam) const {
  const Rig& rig = group_.rig();
  for (const Notice& notice : set.notices) {
    const std::string subject = notice.camera ? "camera " + in_quotes(rig.cameras()[*notice.camera].name) : "the group";
    log(Module::camera, Level::warning,
        fmt::format("{} at {:.2f} s: {} {}", printable(rig.name()), set.time.count(), subject, notice.text));
  }
  if (is_logged(Module::set, Level::debug)) {
    log(Module::set, Level::debug, set_json(rig, set, seam).dump(-1, ' ', true, Json::error_handler_t::replace));
  }
}

void GroupConsumer::report(Module module, const std::vector<OutputNotice>& notices) {
  for (const OutputNotice& notice : notices) {
    output_notices_.push_back({std::nullopt, "has trouble with an output: " + notice.text});
    if (notice.failed) {
      failures_.push_back(notice.text);
    }
    if (notice.failed && monitor_) {
      monitor_->add_failed_output(notice.text);
    }
    // The program lists all failures when it exits, so one that comes after the run is not logged twice in a row.
    if (!notice.failed || group_.state() == Group::State::running) {
      log(module, notice.failed ? Level::error : Level::warning, notice.text);
    }
  }
}

}  // namespace chorus
