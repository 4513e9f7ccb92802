#pragma once

#include <array>
#include <optional>

#include "hw/src/devices/opened_input.hpp"
#include "hw/src/framing/framing.hpp"

namespace chorus {

/// The keys of a `source` table that are the camera's own, even if it shares the source.
struct FramingKeys {
  static constexpr std::array names{"orientation_tag", "crop", "rotate", "mirror"};
  enum class Tag { automatic, honour, ignore };

  // They act in this order.
  Tag tag = Tag::automatic;
  std::optional<PixelRectangle> crop;
  Orientation orientation;
};

[[nodiscard]] FramingKeys read_framing_keys(Section& section);

/// The source of the camera's own, upright frames. Returns null after refusing a key.
[[nodiscard]] std::shared_ptr<const Source> apply_framing_keys(Section& section, const FramingKeys& keys,
                                                               const CameraSpec& camera, const OpenedInput& input);

}  // namespace chorus
