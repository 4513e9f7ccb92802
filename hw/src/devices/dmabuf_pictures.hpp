#pragma once

#include "chorus/core/isp.hpp"
#include "hw/internal/kernel.hpp"

namespace chorus {

/// An ISP that works on the CPU, with its pictures in dmabufs if the system has a heap to allocate them from.
[[nodiscard]] std::unique_ptr<Isp> with_dmabuf_pictures(std::unique_ptr<Isp> isp, std::shared_ptr<Kernel> kernel);

}  // namespace chorus
