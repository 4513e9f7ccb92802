#pragma once

#include "chorus/core/devices.hpp"
#include "chorus/hw/recorder.hpp"
#include "hw/internal/output_files.hpp"
#include "hw/internal/output_queue.hpp"

namespace chorus {

/// Writes one camera's track, as an output of its own.
class TrackOutput {
 public:
  TrackOutput(const std::filesystem::path& path, const SourceInfo& source, const RecorderOptions& options);

  void add(std::int64_t set, const CameraFrame& frame);
  void finish();

  [[nodiscard]] OutputQueue& queue() { return queue_; }

 private:
  ImageFormat format_;
  Seconds timeout_;
  std::shared_ptr<AppendFile> file_;
  OutputQueue queue_;
};

}  // namespace chorus
