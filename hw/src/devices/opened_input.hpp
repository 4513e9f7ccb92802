#pragma once

#include "chorus/core/devices.hpp"
#include "hw/src/formats/orientation.hpp"

namespace chorus {

/// A file, stream or device, which delivers its frames as they are stored.
struct OpenedInput {
  std::shared_ptr<const Source> source;  ///< Null after a key was refused.
  Orientation tag;                       ///< What its EXIF or rotation tag asks for.
};

}  // namespace chorus
