#include "chorus/hw/view.hpp"
#include "hw/src/view/check_pictures.hpp"
#include "hw/src/view/view_body.hpp"
#include "hw/src/view/view_layout.hpp"

namespace chorus {
namespace {

Remap layout_of_view(const RigDescription& rig) {
  // Four 4:3 tiles then fill the width of a 1080p screen.
  constexpr Size largest_tiled_view{1920, 1440};
  return rig.surface ? surface_layout(rig, *rig.surface) : tiled_layout(picture_sizes(rig), largest_tiled_view);
}

}  // namespace

StitchedView::Body::Body(std::shared_ptr<const RigDescription> description)
    : rig(std::move(description)), layout(layout_of_view(*rig)), format{PixelLayout::rgb, layout.size()} {
  if (const std::optional<Surface>& surface = rig->surface) {
    vehicle.emplace(*surface, format.size);
  }
}

StitchedView::StitchedView(const std::shared_ptr<const RigDescription>& rig)
    : body_(std::make_shared<const Body>(rig)) {}

const ImageFormat& StitchedView::format() const { return body_->format; }

Image StitchedView::render(const FrameSet& set) const { return render(pictures_of(set.cameras)); }

Image StitchedView::render(const Pictures& pictures) const {
  check_pictures(*body_->rig, pictures);
  Image view(body_->format);
  if (const std::optional<VehicleSprite>& vehicle = body_->vehicle) {
    vehicle->draw(view);
  }
  body_->layout.apply(pictures, view);
  return view;
}

}  // namespace chorus
