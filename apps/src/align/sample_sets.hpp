#pragma once

#include "chorus/group/rig.hpp"
#include "chorus/hw/view.hpp"

namespace chorus {

/// Runs a rig, and returns copies of a few sets that are spread over the run, with a picture from every camera.
/// Without a count it runs for as long as its sources suggest. Throws `Error` if a camera gives no picture.
[[nodiscard]] std::vector<Pictures> sample_sets(const Rig& rig, std::optional<std::int64_t> count);

}  // namespace chorus
