#pragma once

#include <stdexcept>

namespace chorus {

/// The GPU cannot be used. Its text is a clause, such as "EGL has no display".
class GpuError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

}  // namespace chorus
