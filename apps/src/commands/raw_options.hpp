#pragma once

#include "apps/src/commands/command.hpp"
#include "chorus/hw/raw_frames.hpp"

namespace chorus {

/// The options that describe a raw file without a header, after some others.
[[nodiscard]] std::vector<Option> with_raw_options(std::vector<Option> options);

/// Reads a frame as those options say. Throws `InputError`.
[[nodiscard]] RawFrame read_raw_operand(const Arguments& arguments, const std::string& path, std::size_t index = 0);

/// The `--set` options, except those that describe the file.
[[nodiscard]] std::vector<std::string> camera_settings(const Arguments& arguments);

}  // namespace chorus
