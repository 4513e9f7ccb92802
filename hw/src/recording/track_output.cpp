#include "hw/src/recording/track_output.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "hw/src/recording/track.hpp"

namespace chorus {
namespace {

/// Half a second of 1080p30, to ride out the pauses of a disk. Small frames get four seconds' worth, and no more.
std::size_t frames_per_track_queue(const ImageFormat& format) {
  constexpr std::size_t most_bytes = std::size_t{64} << 20;
  constexpr std::size_t fewest_frames = 2;
  constexpr std::size_t most_frames = 120;
  return std::clamp(most_bytes / format.bytes(), fewest_frames, most_frames);
}

/// Why a track cannot store a frame as it came from the sensor, if it cannot.
std::optional<std::string> obstacle_to_storing(const CameraFrame& frame, const ImageFormat& format) {
  if (!frame.input) {
    return frame.picture ? std::optional<std::string>("the engine needs keep_inputs") : std::nullopt;
  }
  if (frame.input->format() != format) {
    return fmt::format("it takes frames of {} and was given {}; the engine needs native_buffers", to_string(format),
                       to_string(frame.input->format()));
  }
  if (!frame.input->mapped()) {
    return "the camera's dmabufs are not mapped";
  }
  return std::nullopt;
}

}  // namespace

TrackOutput::TrackOutput(const std::filesystem::path& path, const SourceInfo& source, const RecorderOptions& options)
    : format_(source.format),
      timeout_(options.stall_timeout),
      file_(std::make_shared<AppendFile>(path)),
      queue_({path.string(), "frames", frames_per_track_queue(format_), options.when_behind}) {
  queue_.push(
      [file = file_, header = encode_track_header(source)] {
        file->open(AppendFile::Existing::refuse);
        file->append(header);
      },
      timeout_);
}

void TrackOutput::add(std::int64_t set, const CameraFrame& frame) {
  if (!frame.arrived || !queue_.admit()) {
    return;
  }
  if (const auto obstacle = obstacle_to_storing(frame, format_)) {
    queue_.fail(*obstacle);
    return;
  }
  const bool isp_fault = frame.loss == Loss::isp_stuck || frame.loss == Loss::isp_failed;
  const TrackFrame stored{set, to_duration(frame.timestamp), frame.sequence, frame.exposure, isp_fault};
  queue_.push([file = file_, bytes = encode_track_frame(stored, frame.input.get())] { file->append(bytes); }, timeout_);
}

void TrackOutput::finish() {
  queue_.push([file = file_] { file->close(); }, timeout_);
  queue_.finish();
}

}  // namespace chorus
