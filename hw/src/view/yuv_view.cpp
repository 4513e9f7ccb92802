#include "hw/src/view/yuv_view.hpp"

#include <algorithm>

#include "hw/src/view/check_pictures.hpp"
#include "hw/src/view/view_body.hpp"

namespace chorus {
namespace {

bool is_yuv_in(YuvEncoding encoding, const ImageFormat& format) {
  return format.is_yuv() && format.encoding == encoding;
}

}  // namespace

std::optional<YuvView> YuvView::of(const StitchedView& view) {
  const std::vector<RigCamera>& cameras = view.body_->rig->cameras;
  const YuvEncoding encoding = cameras.front().picture.encoding;
  if (!std::ranges::all_of(cameras, [&](const RigCamera& camera) { return is_yuv_in(encoding, camera.picture); })) {
    return std::nullopt;
  }
  return YuvView(view, encoding);
}

YuvView::YuvView(StitchedView view, YuvEncoding encoding)
    : view_(std::move(view)),
      background_({.layout = PixelLayout::i420, .size = view_.format().size, .encoding = encoding}) {
  convert_pixels(view_.render(Pictures(view_.body_->rig->cameras.size())), background_);
}

Image YuvView::render(const Pictures& pictures) const {
  check_pictures(*view_.body_->rig, pictures);
  const auto fits = [&](const auto& picture) { return !picture || is_yuv_in(format().encoding, picture->format()); };
  if (!std::ranges::all_of(pictures, fits)) {
    // A caller's own pictures need not be in the rig's format.
    Image view(format());
    convert_pixels(view_.render(pictures), view);
    return view;
  }
  Image view = background_;
  view_.body_->layout.apply(pictures, view);
  return view;
}

}  // namespace chorus
