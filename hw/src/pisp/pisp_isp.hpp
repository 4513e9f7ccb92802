#pragma once

#include "chorus/core/isp.hpp"
#include "hw/src/isp/workers.hpp"
#include "hw/src/pisp/back_end.hpp"

namespace chorus {

/// Why the PiSP back end cannot develop frames of a format, if it cannot. It follows a camera's name.
[[nodiscard]] std::optional<std::string> obstacle_to_pisp(const ImageFormat& frame);

/// One camera's context on the back end. Statistics come from the sparse pass, since the hardware gives none.
/// Throws `Error` unless `built_with_pisp`.
[[nodiscard]] std::unique_ptr<Isp> open_pisp_context(std::shared_ptr<PispBackEnd> back_end, const ImageFormat& frame,
                                                     const PispSettings& settings,
                                                     std::shared_ptr<const Workers> workers);

}  // namespace chorus
