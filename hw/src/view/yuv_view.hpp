#pragma once

#include <optional>

#include "chorus/hw/view.hpp"

namespace chorus {

/// Renders a stitched view as I420, straight from YUV pictures. That takes half the samples of RGB, and no conversion.
class YuvView {
 public:
  /// Nothing unless all the rig's pictures are YUV in one encoding.
  [[nodiscard]] static std::optional<YuvView> of(const StitchedView& view);

  [[nodiscard]] const ImageFormat& format() const { return background_.format(); }
  [[nodiscard]] Image render(const Pictures& pictures) const;

 private:
  YuvView(StitchedView view, YuvEncoding encoding);

  StitchedView view_;
  Image background_;
};

}  // namespace chorus
