#include "apps/src/control/group_monitor.hpp"

#include <fmt/format.h>

#include "chorus/hw/pictures.hpp"
#include "core/internal/base/files.hpp"
#include "core/internal/settings/rig_description.hpp"

namespace chorus {

GroupMonitor::GroupMonitor(Group& group, RigViews& views, std::filesystem::path folder)
    : group_(group),
      views_(views),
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

Image GroupMonitor::view(std::string_view name) {
  const auto settings = group_.current_rig().description();
  const std::size_t view = find_view(settings->views, name);
  const std::scoped_lock lock(mutex_);
  return views_.render(*settings, view, shown_.pictures());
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

Pictures GroupMonitor::pictures() const {
  std::unique_lock lock(mutex_);
  const std::vector<ShownPicture> copies = copies_of(shown_.pictures());
  lock.unlock();
  Pictures pictures(copies.size());
  std::ranges::transform(copies, pictures.begin(), &ShownPicture::corrected);
  return pictures;
}

std::filesystem::path GroupMonitor::snapshot() {
  if (folder_.empty()) {
    throw InputError("a snapshot goes into the output folder, and this run has no --out");
  }
  const auto settings = group_.current_rig().description();
  std::unique_lock lock(mutex_);
  const std::filesystem::path folder = folder_ / "snapshots" / fmt::format("{:06}", state_.set.number);
  const std::vector<ShownPicture> pictures = copies_of(shown_.pictures());
  std::vector<Image> views;
  for (std::size_t view = 0; view < settings->views.size(); ++view) {
    views.push_back(views_.render(*settings, view, pictures));
  }
  lock.unlock();

  make_folder(folder);
  for (std::size_t camera = 0; camera < pictures.size(); ++camera) {
    if (pictures[camera].image) {
      write_png(folder / (settings->names[camera] + ".png"), *pictures[camera].corrected());
    }
  }
  for (std::size_t view = 0; view < views.size(); ++view) {
    for (const std::filesystem::path& file : files_of_view(*settings, view)) {
      make_folder((folder / file).parent_path());
      write_png(folder / file, views[view]);
    }
  }
  return std::filesystem::absolute(folder);
}

}  // namespace chorus
