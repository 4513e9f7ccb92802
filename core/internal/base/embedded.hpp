#pragma once

#include <span>
#include <string_view>

#pragma GCC visibility push(default)
namespace chorus {

/// A text file built into the program by `chorus_embed` in CMake.
struct EmbeddedFile {
  std::string_view name;
  std::string_view text;
};

}  // namespace chorus
#pragma GCC visibility pop
