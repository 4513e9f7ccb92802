#pragma once

#include "chorus/core/stages.hpp"

#pragma GCC visibility push(default)
namespace chorus {

void read_stages(Section& section, StageSettings& stages);

/// Refuses stages that cannot work on frames of `format`.
void check_stages(Section& camera, const StageSettings& stages, const ImageFormat& format);

}  // namespace chorus
#pragma GCC visibility pop
