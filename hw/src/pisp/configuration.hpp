#pragma once
#ifdef CHORUS_WITH_PISP

#include <pisp_be_config.h>

#include "chorus/core/isp.hpp"

namespace chorus {

/// Whether the back end can read a frame where it lies, given that it is in a dmabuf.
[[nodiscard]] bool pisp_can_read(const Image& frame);

/// Fills in one job: Bayer in and NV12 out, in the strides of the two images. The driver adds their addresses.
void configure_pisp(const Image& frame, const IspParameters& parameters, const Image& picture,
                    pisp_be_tiles_config& job);

}  // namespace chorus

#endif
