#pragma once

#include <deque>
#include <filesystem>
#include <mutex>

#include "apps/src/output/rig_views.hpp"
#include "chorus/group/group.hpp"
#include "chorus/hw/seam_meter.hpp"
#include "hw/internal/preview.hpp"

namespace chorus {

/// The newest state of a running group, passed from the thread that takes its sets to the one that serves requests.
class GroupMonitor {
 public:
  struct State {
    FrameSet set;  ///< The last one, without its buffers.
    std::optional<Seam> seam;
    std::deque<std::pair<Seconds, Notice>> notices;  ///< The last few.
    std::vector<std::string> failed_outputs;         ///< A message for each.
  };

  /// `folder` is the group's output folder, or empty. Nobody else may use the views while requests are served.
  GroupMonitor(Group& group, RigViews& views, std::filesystem::path folder);

  void publish(const FrameSet& set, const std::optional<Seam>& seam);
  void add_failed_output(std::string message);

  [[nodiscard]] Group& group() const { return group_; }
  [[nodiscard]] State state() const;
  /// As RGB, from the newest viewpoint. Throws `InputError` for an unknown name.
  [[nodiscard]] Image view(std::string_view name);
  [[nodiscard]] const RigViews& views() const { return views_; }
  /// A small picture of one camera; striped while it has none.
  [[nodiscard]] Image preview(std::size_t camera);
  /// The pictures that are shown, in memory of their own. Null where a camera has none.
  [[nodiscard]] Pictures pictures() const;
  /// Writes every picture and view, and returns their folder. Throws `InputError` without an output folder.
  std::filesystem::path snapshot();

 private:
  Group& group_;
  RigViews& views_;
  std::filesystem::path folder_;
  std::vector<std::optional<Preview>> previews_;  ///< Each is made when it is first asked for.

  /// Pictures are read under this lock. A request that kept them beyond it would leave the group short of buffers.
  mutable std::mutex mutex_;
  State state_;
  ShownPictures shown_;
};

}  // namespace chorus
