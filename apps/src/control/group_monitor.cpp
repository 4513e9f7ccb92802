#include "apps/src/control/group_monitor.hpp"

#include <fmt/format.h>

#include "chorus/hw/pictures.hpp"
#include "core/internal/base/files.hpp"
#include "group/internal/rig_spec.hpp"

namespace chorus {

GroupMonitor::GroupMonitor(Group& group, std::shared_ptr<const StitchedView> view, std::filesystem::path folder)
    : group_(group),
      view_(std::move(view)),
      folder_(std::move(folder)),
      previews_(group.rig().cameras().size()),
      pictures_(previews_.size()),
      shown_(previews_.size()) {}

void GroupMonitor::publish(const FrameSet& set, const std::optional<Seam>& seam) {
  constexpr std::size_t most_notices = 20;
  const std::scoped_lock lock(mutex_);
  news_.set = set;
  news_.seam = seam;
  for (std::size_t camera = 0; camera < pictures_.size(); ++camera) {
    CameraFrame& frame = news_.set.cameras[camera];
    const bool between_frames =
        frame.loss == Loss::not_due && (set.time - shown_[camera]).count() < 2 / group_.rig().cameras()[camera].fps;
    if (!between_frames) {
      pictures_[camera] = frame.picture;
      shown_[camera] = frame.picture ? set.time : shown_[camera];
    }
    frame.picture = frame.input = nullptr;
    frame.statistics = nullptr;
  }
  for (const Notice& notice : set.notices) {
    news_.notices.emplace_back(set.time, notice);
  }
  while (news_.notices.size() > most_notices) {
    news_.notices.pop_front();
  }
}

GroupMonitor::News GroupMonitor::news() const {
  const std::scoped_lock lock(mutex_);
  return news_;
}

Image GroupMonitor::view() const {
  const std::scoped_lock lock(mutex_);
  return view_->render(pictures_);
}

Image GroupMonitor::preview(std::size_t camera) {
  auto& table = previews_.at(camera);
  if (!table) {
    table = tiling(std::array{group_.rig().spec().cameras[camera].picture.size}, {480, 480});
  }
  Image small({PixelLayout::rgb, table->first});
  const std::scoped_lock lock(mutex_);
  table->second.apply({&pictures_[camera], 1}, small);
  return small;
}

std::filesystem::path GroupMonitor::snapshot() const {
  if (folder_.empty()) {
    throw InputError("a snapshot goes into the output folder, and this run has no --out");
  }
  Pictures copies;
  std::filesystem::path folder;
  {
    const std::scoped_lock lock(mutex_);
    folder = folder_ / "snapshots" / fmt::format("{:06}", news_.set.number);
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
  write_png(folder / "view.png", view_->render(copies));
  return std::filesystem::absolute(folder);
}

}  // namespace chorus
