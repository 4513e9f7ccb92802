#include "hw/internal/preview.hpp"

#include "hw/src/view/view_layout.hpp"

namespace chorus {

struct Preview::Body {
  Remap layout;
};

Preview::Preview(Size picture, Size most)
    : body_(std::make_shared<const Body>(Body{tiled_layout(std::array{picture}, most)})) {}

Image Preview::render(const std::shared_ptr<const Image>& picture) const {
  Image small({PixelLayout::rgb, body_->layout.size()});
  body_->layout.apply({&picture, 1}, small);
  return small;
}

}  // namespace chorus
