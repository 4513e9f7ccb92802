#pragma once

#include <string_view>

#include "chorus/core/settings.hpp"

#pragma GCC visibility push(default)
namespace chorus {

/// Who sets exposure or white balance.
enum class ControlMode { automatic, manual, locked };

/// Reads the key `mode`. Returns whether it was given.
bool read_mode(Section& section, std::string_view meaning, ControlMode& mode);

}  // namespace chorus
#pragma GCC visibility pop
