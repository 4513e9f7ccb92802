#pragma once

#include <optional>

#include "chorus/hw/view.hpp"
#include "hw/src/view/remap.hpp"
#include "hw/src/view/vehicle.hpp"

namespace chorus {

struct StitchedView::Body {
  explicit Body(std::shared_ptr<const RigDescription> description);

  std::shared_ptr<const RigDescription> rig;
  Remap layout;
  ImageFormat format;
  std::optional<VehicleSprite> vehicle;
};

}  // namespace chorus
