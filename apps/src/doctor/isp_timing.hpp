#pragma once

#include "chorus/core/frame_set.hpp"

namespace chorus {

/// Has an ISP develop a frame again and again, and returns the megapixels a second of its slower jobs.
/// `frame` has its input and its picture. Throws `Error`.
[[nodiscard]] double measure_isp_rate(Isp& isp, const CameraFrame& frame, bool with_statistics);

}  // namespace chorus
