#include "hw/src/recording/rig_output.hpp"

#include "core/internal/base/notices.hpp"

namespace chorus {
namespace {

// Every camera of the largest rig can leave in one set, beside many changes of settings.
constexpr std::size_t changes_in_queue = 256;

}  // namespace

RigOutput::RigOutput(const std::shared_ptr<const RigDescription>& rig, const std::filesystem::path& folder,
                     const RecorderOptions& options)
    : settings_(rig),
      timeout_(options.stall_timeout),
      file_(std::make_shared<ReplayRig>(folder)),
      queue_({file_->path().string(), "changes", changes_in_queue, options.when_behind}) {
  queue_.push([file = file_, rig] { file->begin(*rig); }, timeout_);
  for (const RigCamera& camera : rig->cameras) {
    joined_.push_back(camera.joined);
  }
}

// A change that finds the queue full is tried again with the next set.
void RigOutput::add(const FrameSet& set) {
  if (set.settings && set.settings != settings_ && queue_.admit()) {
    settings_ = set.settings;
    queue_.push([file = file_, number = set.number, settings = settings_] { file->change_settings(number, *settings); },
                timeout_);
  }
  // A camera that leaves and joins between two sets restarts, and only the notices show that.
  for (const Notice& notice : set.notices) {
    if (notice.camera && (notice.text == left_notice || notice.text == joined_notice)) {
      record_membership(set.number, *notice.camera, notice.text == joined_notice);
    }
  }
  // A camera that left before the group started has no notice.
  for (std::size_t camera = 0; camera < joined_.size(); ++camera) {
    record_membership(set.number, camera, set.cameras[camera].joined);
  }
}

void RigOutput::record_membership(std::int64_t set, std::size_t camera, bool joined) {
  if (joined != joined_.at(camera) && queue_.admit()) {
    joined_[camera] = joined;
    queue_.push(
        [file = file_, set, name = settings_->names[camera], joined] { file->change_membership(set, name, joined); },
        timeout_);
  }
}

}  // namespace chorus
