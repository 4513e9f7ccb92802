#include "chorus/hw/recorder.hpp"

#include <algorithm>
#include <deque>

#include <fmt/core.h>

#include "chorus/core/error.hpp"
#include "core/internal/base/text.hpp"
#include "hw/src/recording/rig_output.hpp"
#include "hw/src/recording/track_output.hpp"

namespace chorus {

struct Recorder::Body {
  Body(const std::shared_ptr<const RigDescription>& rig, const std::filesystem::path& folder,
       const RecorderOptions& options)
      : rig_file(rig, folder, options) {
    // A replay needs the rig and every track's header, so these get their room on the disk before any frame does.
    rig_file.queue().flush();
    for (const RigCamera& camera : rig->cameras) {
      tracks.emplace_back(folder / track_file_name(camera.spec.name), camera.source->info(), options);
    }
    for (TrackOutput& track : tracks) {
      track.queue().flush();
    }
  }

  void check(const FrameSet& set) const {
    if (finished) {
      throw StateError("the recording is finished, and takes no more sets");
    }
    if (set.cameras.size() != tracks.size()) {
      throw Error(
          fmt::format("the recording has {} cameras, and was given a set of {}", tracks.size(), set.cameras.size()));
    }
    if (set.number < next_set) {
      throw StateError(
          fmt::format("a recording holds one run, so set {} cannot follow set {}", set.number, next_set - 1));
    }
  }

  std::vector<OutputNotice> take_notices() {
    std::vector<OutputNotice> notices;
    rig_file.queue().take_notices(notices);
    for (TrackOutput& track : tracks) {
      track.queue().take_notices(notices);
    }
    return notices;
  }

  RigOutput rig_file;
  std::deque<TrackOutput> tracks;
  std::int64_t next_set = 0;
  bool finished = false;
};

void Recorder::check_folder(const std::filesystem::path& folder) {
  std::error_code ignored;
  const bool empty = std::filesystem::is_directory(folder, ignored) && std::filesystem::is_empty(folder, ignored);
  if (std::filesystem::exists(folder, ignored) && !empty) {
    throw InputError(fmt::format("{}: a recording must be a new or an empty folder: nothing is overwritten",
                                 printable(folder.string())));
  }
}

Recorder::Recorder(const std::shared_ptr<const RigDescription>& rig, const std::filesystem::path& folder,
                   const RecorderOptions& options) {
  check_folder(folder);
  make_output_folder(folder);
  body_ = std::make_unique<Body>(rig, folder, options);
}

Recorder::~Recorder() { static_cast<void>(finish()); }

std::vector<OutputNotice> Recorder::add(const FrameSet& set) {
  body_->check(set);
  body_->next_set = set.number + 1;
  body_->rig_file.add(set);
  for (std::size_t camera = 0; camera < set.cameras.size(); ++camera) {
    body_->tracks[camera].add(set.number, set.cameras[camera]);
  }
  return body_->take_notices();
}

std::vector<OutputNotice> Recorder::finish() {
  body_->finished = true;
  body_->rig_file.queue().finish();
  std::ranges::for_each(body_->tracks, &TrackOutput::finish);
  return body_->take_notices();
}

}  // namespace chorus
