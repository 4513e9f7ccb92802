#include <mutex>

#include "core/internal/settings/rig_description.hpp"
#include "hw/internal/view_renderer.hpp"

namespace chorus {

struct StitchedView::Body {
  explicit Body(const std::shared_ptr<const RigDescription>& description)
      : rig(description), renderer(description, description->plain_view, 1) {}

  Image render(std::span<const ShownPicture> pictures) const {
    const std::scoped_lock lock(mutex);
    return renderer.render_rgb(pictures);
  }

  std::shared_ptr<const RigDescription> rig;
  // The renderer keeps its working memory from one call to the next.
  mutable std::mutex mutex;
  mutable ViewRenderer renderer;
};

StitchedView::StitchedView(const std::shared_ptr<const RigDescription>& rig)
    : body_(std::make_shared<const Body>(rig)) {}

const std::shared_ptr<const RigDescription>& StitchedView::rig() const { return body_->rig; }
const ImageFormat& StitchedView::format() const { return body_->renderer.format(); }

Image StitchedView::render(const FrameSet& set) const { return body_->render(shown_pictures_of(set.cameras)); }
Image StitchedView::render(const Pictures& pictures) const { return body_->render(shown_pictures_of(pictures)); }

}  // namespace chorus
