#include "chorus/core/error.hpp"

#include <fmt/format.h>

namespace chorus {

InputError::InputError(const std::vector<std::string>& mistakes)
    : Error(fmt::format("{}", fmt::join(mistakes, "\n"))) {}

}  // namespace chorus
