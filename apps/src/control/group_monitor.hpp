#pragma once

#include <deque>
#include <filesystem>
#include <mutex>

#include "apps/src/view/seam_meter.hpp"
#include "apps/src/view/stitched_view.hpp"
#include "chorus/group/group.hpp"

namespace chorus {

/// The newest state of a running group, passed from the thread that takes its sets to the one that serves requests.
class GroupMonitor {
 public:
  struct News {
    FrameSet set;  ///< Without pictures.
    std::optional<Seam> seam;
    std::deque<std::pair<Seconds, Notice>> notices;  ///< The last few.
  };

  /// `folder` is the group's output folder, or empty.
  GroupMonitor(Group& group, std::shared_ptr<const StitchedView> view, std::filesystem::path folder);

  void publish(const FrameSet& set, const std::optional<Seam>& seam);

  [[nodiscard]] Group& group() const { return group_; }
  [[nodiscard]] News news() const;
  [[nodiscard]] Image view() const;
  /// A small picture of one camera; black while it has none.
  [[nodiscard]] Image preview(std::size_t camera);
  /// Writes every picture and the view, and returns their folder. Throws `InputError` without an output folder.
  std::filesystem::path snapshot() const;

 private:
  Group& group_;
  std::shared_ptr<const StitchedView> view_;
  std::filesystem::path folder_;
  std::vector<std::optional<std::pair<Size, Remap>>> previews_;

  /// Pictures are used only while this is held, so that no third set's buffers are ever kept from the group.
  mutable std::mutex mutex_;
  News news_;
  Pictures pictures_;
  std::vector<Seconds> shown_;  ///< When each camera last had a picture.
};

}  // namespace chorus
