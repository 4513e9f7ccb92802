#pragma once

#include "hw/internal/raw.hpp"

namespace chorus {

/// For a file without a header that holds a frame or more, and then part of one: whether its frames do have this
/// layout, so that the last is cut short. If not, the layout is wrong.
[[nodiscard]] bool looks_cut_short(std::string_view bytes, const RawLayout& layout);

}  // namespace chorus
