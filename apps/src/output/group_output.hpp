#pragma once

#include "apps/src/report/report.hpp"
#include "core/src/io/files.hpp"

namespace chorus {

enum class Save { last, all, none };

/// Takes a group's sets, and writes what a run leaves behind. Throws `Error` if a write fails.
class GroupOutput {
 public:
  /// With an empty folder, nothing is written.
  GroupOutput(const Group& group, std::filesystem::path folder, Save save);

  void add(const FrameSet& set);
  /// Returns the views of the last pictures: without coordination, and with it. Empty if nothing is written.
  std::array<Rendition, 2> finish(const Engine& engine);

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
