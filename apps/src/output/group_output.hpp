#pragma once

#include "apps/src/report/report.hpp"
#include "apps/src/view/stitched_view.hpp"
#include "core/internal/base/files.hpp"

namespace chorus {

enum class Save { last, all, none };

/// Takes a group's sets, and writes what a run leaves behind. Throws `Error` if a write fails.
class GroupOutput {
 public:
  /// With an empty folder, nothing is written.
  GroupOutput(const Group& group, std::filesystem::path folder, Save save);

  void add(const FrameSet& set, const std::optional<Seam>& seam);
  /// Returns the views of the last pictures: without coordination, and with it. If nothing is written they are
  /// empty, and `view` may be null.
  std::array<Rendition, 2> finish(const Engine& engine, const StitchedView* view);

  [[nodiscard]] const std::optional<Seam>& last_seam() const { return last_seam_; }

 private:
  void check_log(bool written) const;

  const Group& group_;
  std::filesystem::path folder_;
  Save save_;
  File log_;
  History history_;
  std::vector<CameraFrame> last_;  ///< Each camera's last frame that had a picture.
  std::optional<Seam> last_seam_;
};

}  // namespace chorus
