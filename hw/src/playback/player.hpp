#pragma once

#include <memory>

#include "chorus/core/sensor.hpp"
#include "hw/src/playback/timeline.hpp"

namespace chorus {

/// A sensor that plays one of a timeline's cameras. For each set it delivers the frame that belongs there, or says why
/// there is none.
[[nodiscard]] std::unique_ptr<Sensor> make_player(std::shared_ptr<const Timeline> timeline, std::size_t camera);

}  // namespace chorus
