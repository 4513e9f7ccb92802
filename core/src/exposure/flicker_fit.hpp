#pragma once

#include <optional>
#include <span>
#include <vector>

#include "chorus/core/values.hpp"
#include "core/internal/exposure/flicker_sighting.hpp"

namespace chorus {

/// How the rows of zones changed from one frame to the next.
struct RowChanges {
  struct Shutter {
    Seconds end{};  ///< In the top row.
    Seconds length{};
  };

  Shutter before;
  Shutter after;
  /// From the top down: each row's change as a share of its level, with the exposure divided out. Nothing for a row
  /// that clips.
  std::vector<std::optional<float>> rows;
};

/// Whether the rows change by more than noise does.
[[nodiscard]] bool shows_bands(std::span<const RowChanges> changes);

/// The frequency of light that would cause the changes, if any does. `row_time` is from one row to the next. Where the
/// frames cannot tell frequencies apart, the mains and `expected_hz` are preferred.
[[nodiscard]] std::optional<FlickerSighting> find_flicker(std::span<const RowChanges> changes, Seconds row_time,
                                                          double expected_hz);

}  // namespace chorus
