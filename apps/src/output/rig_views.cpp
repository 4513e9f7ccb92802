#include "apps/src/output/rig_views.hpp"

#include "apps/src/output/console.hpp"
#include "core/internal/settings/rig_description.hpp"

namespace chorus {

RigViews::RigViews(const std::shared_ptr<const RigDescription>& rig, int threads) : label_(rig->label) {
  for (const ViewSpec& view : rig->views) {
    note_renderer(views_.emplace_back(rig, view, threads));
  }
}

void RigViews::note_renderer(Entry& entry) const {
  entry.on_gpu = entry.renderer.on_gpu();
  if (const std::optional<std::string> warning = entry.renderer.take_warning()) {
    log_warning(label_ + ": " + *warning);
  }
}

Image RigViews::render(const RigDescription& settings, std::size_t view, std::span<const ShownPicture> pictures) {
  Entry& entry = views_[view];
  entry.renderer.configure(settings.views[view]);
  Image picture = entry.renderer.render_rgb(pictures);
  note_renderer(entry);
  return picture;
}

std::vector<std::filesystem::path> files_of_view(const RigDescription& rig, std::size_t view) {
  std::vector<std::filesystem::path> files;
  if (view == 0) {
    files.emplace_back("view.png");
  }
  if (const std::string& name = rig.views[view].name; name != first_view_name) {
    files.push_back(std::filesystem::path("views") / (name + ".png"));
  }
  return files;
}

}  // namespace chorus
