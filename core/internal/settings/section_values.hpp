#pragma once

#include "core/internal/settings/value.hpp"

#pragma GCC visibility push(default)
namespace chorus {

/// The table that a section reads, as it was written.
[[nodiscard]] const SettingValue& values_of(const Section& section);

}  // namespace chorus
#pragma GCC visibility pop
