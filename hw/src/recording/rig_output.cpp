#include "hw/src/recording/rig_output.hpp"

namespace chorus {

RigOutput::RigOutput(const std::shared_ptr<const RigDescription>& rig, const std::filesystem::path& folder,
                     const RecorderOptions& options)
    : timeout_(options.stall_timeout),
      file_(std::make_shared<ReplayRig>(folder)),
      queue_({file_->path().string(), "changes", 1, options.when_behind}) {
  queue_.push([file = file_, rig] { file->begin(*rig); }, timeout_);
}

}  // namespace chorus
