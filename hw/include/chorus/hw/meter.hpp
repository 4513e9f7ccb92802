#pragma once

#include <memory>

#include "chorus/core/isp.hpp"

#pragma GCC visibility push(default)
// The sparse measuring pass. It takes every frame that the software ISP takes, and reads a few rows of each zone.
// Raw frames also get a histogram and focus figures. A monochrome or grey frame has equal red, green and blue.
namespace chorus {

/// One camera's meter, for `Source::open_meter` of your own source to return. It works on the calling thread.
[[nodiscard]] std::unique_ptr<Meter> open_software_meter();

/// Measures one frame, as for a `Stepper`. For a raw frame, pass the camera's `CameraControls::parameters`: they give
/// its levels, HDR ratios and companding. Give a `focus_grid` if the camera has a focus motor. Safe from any thread.
/// Throws `Error` if the frame is not mapped or has a size that its layout does not allow, or if `grid` is empty.
[[nodiscard]] Statistics measure_frame(const Image& frame, const IspParameters& parameters = {}, Size grid = {128, 96},
                                       Size focus_grid = {});

}  // namespace chorus
#pragma GCC visibility pop
