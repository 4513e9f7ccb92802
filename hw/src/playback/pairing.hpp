#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "chorus/core/frame_set.hpp"
#include "hw/src/playback/footage.hpp"

// Which set each frame of a rig's footage belongs to. It is all arithmetic: nothing here reads a frame.
namespace chorus {

/// One camera's footage, with the rates that were found for it.
struct CameraFootage {
  std::string camera;
  Footage footage;
  Seconds source_period{};  ///< The usual time from one stored frame to the next.
  Seconds camera_period{};  ///< From one frame that the camera takes to the next.
};

/// Takes the times of one camera's footage to the sets of a pass.
struct Pairing {
  Duration origin{};  ///< On the footage's clock: the earliest frame of all that are paired with it.
  double scale = 1;   ///< Other than 1 for frame numbers.
  Seconds start{};    ///< What is skipped.
  Seconds set_period{};
  Seconds centre{};  ///< Where the cameras' frames lie around the time of their set.

  [[nodiscard]] Seconds time_in_pass(Duration time) const { return Seconds{time - origin} * scale - start; }
  [[nodiscard]] std::int64_t set_of(Seconds time_in_pass) const;
};

struct Pairings {
  std::vector<Pairing> cameras;
  std::vector<std::string> warnings;  ///< Each follows the name of any camera of the rig.
};

[[nodiscard]] Pairings pair_footage(std::span<const CameraFootage> cameras, Seconds set_period);

/// The frames that a camera takes on either side of a set for which it has none.
struct Neighbours {
  std::optional<Seconds> before;
  std::optional<Seconds> after;
  bool lacks_frames = true;  ///< False if the source is known to have no gap between them.
};

/// `gap` or `ended` if a frame was due in that set, and otherwise `not_due`.
[[nodiscard]] Loss why_empty(std::int64_t set, const Neighbours& frames, Seconds frame_period, const Pairing& pairing);

}  // namespace chorus
