#pragma once

#include "chorus/core/isp.hpp"

// The ISP in plain floating point, a pixel at a time. It shares no arithmetic with the kernels.
namespace chorus::test {

[[nodiscard]] Image reference_picture(const Image& frame, const IspParameters& parameters);
[[nodiscard]] std::vector<Zone> reference_zones(const Image& frame, const IspParameters& parameters, Size grid);

}  // namespace chorus::test
