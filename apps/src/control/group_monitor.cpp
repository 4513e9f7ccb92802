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
      pictures_(previews_.size()),
      picture_times_(previews_.size()) {}

void GroupMonitor::publish(const FrameSet& set, const std::optional<Seam>& seam) {
  constexpr std::size_t most_notices = 20;
  const std::scoped_lock lock(mutex_);
  state_.set = set;
  state_.seam = seam;
  for (std::size_t camera = 0; camera < pictures_.size(); ++camera) {
    CameraFrame& frame = state_.set.cameras[camera];
    keep_picture(camera, frame, set.time);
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

// A slow camera's picture stays up between its frames. After two of its periods the camera has left, and goes black.
void GroupMonitor::keep_picture(std::size_t camera, const CameraFrame& frame, Seconds time) {
  const Seconds two_periods{2 / group_.rig().cameras()[camera].fps};
  if (frame.loss == Loss::not_due && time - picture_times_[camera] < two_periods) {
    return;
  }
  pictures_[camera] = frame.picture;
  if (frame.picture) {
    picture_times_[camera] = time;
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
  return view_.render(pictures_);
}

Image GroupMonitor::preview(std::size_t camera) {
  // As large as the dashboard shows it.
  constexpr Size largest_preview{480, 480};
  std::optional<Preview>& preview = previews_.at(camera);
  if (!preview) {
    preview.emplace(group_.rig().description()->cameras[camera].picture.size, largest_preview);
  }
  const std::scoped_lock lock(mutex_);
  return preview->render(pictures_[camera]);
}

std::filesystem::path GroupMonitor::snapshot() const {
  if (folder_.empty()) {
    throw InputError("a snapshot goes into the output folder, and this run has no --out");
  }
  Pictures copies;
  std::filesystem::path folder;
  {
    const std::scoped_lock lock(mutex_);
    folder = folder_ / "snapshots" / fmt::format("{:06}", state_.set.number);
    for (const auto& picture : pictures_) {
      copies.push_back(picture ? std::make_shared<const Image>(*picture) : nullptr);
    }
  }
  make_folder(folder);
  for (std::size_t camera = 0; camera < copies.size(); ++camera) {
    if (copies[camera]) {
      write_png(folder / (group_.rig().cameras()[camera].name + ".png"), *copies[camera]);
    }
  }
  write_png(folder / "view.png", view_.render(copies));
  return std::filesystem::absolute(folder);
}

}  // namespace chorus
