#pragma once

#include "chorus/core/isp.hpp"

namespace chorus {

/// Measures the contrast of a raw frame's green in some rows of `statistics.focus`.
void measure_focus(const Image& frame, const IspParameters& parameters, int first_row, int end_row,
                   Statistics& statistics);

}  // namespace chorus
