#pragma once

#include "chorus/core/image.hpp"

#pragma GCC visibility push(default)
namespace chorus {

/// The mean CIEDE2000 between the pixels of two pictures of one size. Large pictures are sampled.
[[nodiscard]] double mean_delta_e(const Image& first, const Image& second);

}  // namespace chorus
#pragma GCC visibility pop
