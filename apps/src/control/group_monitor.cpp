#include "apps/src/control/group_monitor.hpp"

#include <fmt/format.h>

#include "chorus/hw/pictures.hpp"
#include "core/internal/base/files.hpp"
#include "core/internal/settings/rig_description.hpp"

namespace chorus {

GroupMonitor::GroupMonitor(Group& group, StitchedView view, std::filesystem::path folder)
    : group_(group),
      view_(std::move(view)),
      folder_(std::move(folder)),
      previews_(group.rig().cameras().size()),
      shown_(*group.rig().description()) {}

void GroupMonitor::publish(const FrameSet& set, const std::optional<Seam>& seam) {
  constexpr std::size_t most_notices = 20;
  const std::scoped_lock lock(mutex_);
  state_.set = set;
  state_.seam = seam;
  shown_.update(set);
  for (CameraFrame& frame : state_.set.cameras) {
    frame.picture = frame.input = nullptr;
    frame.statistics = nullptr;
  }
  for (const Notice& notice : set.notices) {
    state_.notices.emplace_back(set.time, notice);
  }
  while (state_.notices.size() > most_notices) {
    state_.notices.pop_front();
  }
}

void GroupMonitor::add_failed_output(std::string message) {
  const std::scoped_lock lock(mutex_);
  state_.failed_outputs.push_back(std::move(message));
}

GroupMonitor::State GroupMonitor::state() const {
  const std::scoped_lock lock(mutex_);
  return state_;
}

Image GroupMonitor::view() const {
  const std::scoped_lock lock(mutex_);
  return view_.render(shown_.pictures());
}

Image GroupMonitor::preview(std::size_t camera) {
  // As large as the dashboard shows it.
  constexpr Size largest_preview{480, 480};
  std::optional<Preview>& preview = previews_.at(camera);
  if (!preview) {
    preview.emplace(group_.rig().description()->cameras[camera].picture.size, largest_preview);
  }
  const std::scoped_lock lock(mutex_);
  return preview->render(shown_.pictures()[camera]);
}

GroupMonitor::Copies GroupMonitor::copies() const {
  const std::scoped_lock lock(mutex_);
  return {state_.set.number, copies_of(shown_.pictures())};
}

std::filesystem::path GroupMonitor::snapshot() const {
  if (folder_.empty()) {
    throw InputError("a snapshot goes into the output folder, and this run has no --out");
  }
  const auto [set, pictures] = copies();
  const std::filesystem::path folder = folder_ / "snapshots" / fmt::format("{:06}", set);
  make_folder(folder);
  for (std::size_t camera = 0; camera < pictures.size(); ++camera) {
    if (pictures[camera]) {
      write_png(folder / (group_.rig().cameras()[camera].name + ".png"), *pictures[camera]);
    }
  }
  write_png(folder / "view.png", view_.render(pictures));
  return std::filesystem::absolute(folder);
}

}  // namespace chorus
