#pragma once

#include "chorus/core/data_sheets.hpp"

#pragma GCC visibility push(default)
namespace chorus {

void read_motors(Section& section, Motors& motors);

}  // namespace chorus
#pragma GCC visibility pop
