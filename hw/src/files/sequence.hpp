#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "hw/src/files/name_stamps.hpp"

namespace chorus {

/// The files that a path stands for.
struct Sequence {
  std::vector<std::filesystem::path> files;  ///< By rising stamp, or else by name. Never empty.
  std::optional<NameStamps> stamps;          ///< Nothing if their names have none.
  bool is_series = true;                     ///< False if the path named one file.
  std::vector<std::string> left_out;         ///< Names that match, and unlike the others have no number.
};

/// A path is a file, a folder, or a name with `%d`, `%04d` or `*` in it. Throws `InputError` if no file matches.
[[nodiscard]] Sequence list_sequence(const std::filesystem::path& path);

}  // namespace chorus
