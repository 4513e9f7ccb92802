#pragma once

#include "apps/src/output/closing_files.hpp"
#include "apps/src/output/rig_views.hpp"
#include "apps/src/output/saved_frames.hpp"
#include "apps/src/output/set_log.hpp"
#include "apps/src/report/report.hpp"

namespace chorus {

/// Writes one group's output folder. Each of its files fails alone.
class GroupOutput {
 public:
  /// Throws `Error` if the folder cannot be made, unless the disk is full.
  GroupOutput(const Group& group, std::filesystem::path folder, const OutputOptions& options);

  /// Both return the trouble that has come up since the last call.
  std::vector<OutputNotice> add(const FrameSet& set, const std::optional<Seam>& seam);
  std::vector<OutputNotice> finish(const Engine& engine, RigViews& views);

 private:
  [[nodiscard]] std::vector<OutputNotice> take_notices();
  void write_pictures(ClosingFiles& files) const;
  void write_views_and_report(const Engine& engine, RigViews& views, ClosingFiles& files) const;

  const Group& group_;
  std::filesystem::path folder_;
  OutputOptions options_;
  SetLog set_log_;
  std::deque<SavedFrames> saved_frames_;  ///< For each camera, with `Save::all`.
  History history_;
  std::shared_ptr<const RigDescription> settings_;  ///< Of the last set.
  std::vector<CameraFrame> last_frames_;            ///< Each camera's last frame that had a picture.
  std::vector<bool> outdated_;  ///< Its source has lacked a frame since, while other cameras went on.
};

}  // namespace chorus
