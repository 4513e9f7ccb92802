#pragma once

#include <filesystem>
#include <future>
#include <string>
#include <vector>

#include "chorus/core/devices.hpp"

#pragma GCC visibility push(default)
namespace chorus {

// Single raw frames, outside a group. All calls are safe from any thread.
// Settings are assignments to the keys of a rig's `[[camera]]`, as for `--set`.

struct RawFrame {
  Image image;
  Exposure exposure;
  std::optional<RawLevels> levels;
  std::vector<std::string> warnings;  ///< From `read_raw`, for the user; each follows the file's name.
};

/// Reads a frame of a DNG, an RK-RAW file or one without a header, or a grey picture if `bayer` is given. `source` has
/// keys of a `files` source, such as `bits=12`. Other pictures and YUV files come back as RGB. Throws `InputError`.
[[nodiscard]] RawFrame read_raw(const std::filesystem::path& path, const std::vector<std::string>& source = {},
                                std::size_t index = 0);

/// Meters a frame, balances it and takes it through the full pipeline, to NV12. `settings` may have `sensor` and keys
/// of `tuning`, `ae`, `awb` and `stages`, such as `ae.bias_ev=1`. Throws `InputError`.
[[nodiscard]] Image develop(const RawFrame& frame, const std::vector<std::string>& settings = {});
/// Like `develop`, on a thread of its own.
[[nodiscard]] std::future<Image> develop_async(RawFrame frame, std::vector<std::string> settings = {});

/// Writes a DNG, with the levels and colours that `develop` would use, if the name ends in `.dng`; otherwise RK-RAW 2.
/// A failed write leaves the old file whole. Throws `Error`.
void write_raw(const std::filesystem::path& path, const RawFrame& frame, const std::vector<std::string>& settings = {});

}  // namespace chorus
#pragma GCC visibility pop
