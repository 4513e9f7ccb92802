#include "hw/internal/preview.hpp"

#include "hw/src/view_cpu/cpu_renderer.hpp"

namespace chorus {

struct Preview::Body {
  Body(Size picture, Size most) : geometry(picture, most) {}

  ViewGeometry geometry;
  CpuRenderer renderer{1};
};

Preview::Preview(Size picture, Size most) : body_(std::make_unique<Body>(picture, most)) {}
Preview::~Preview() = default;

Image Preview::render(const ShownPicture& picture) {
  Image small({PixelLayout::rgb, body_->geometry.size()});
  body_->renderer.render(body_->geometry, {&picture, 1}, small);
  return small;
}

}  // namespace chorus
