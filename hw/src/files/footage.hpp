#pragma once

#include <filesystem>

#include "chorus/core/devices.hpp"
#include "hw/internal/raw.hpp"

namespace chorus {

/// Frames on disk, in one file or in a numbered sequence. Immutable, so usable from any thread.
class Footage {
 public:
  /// Reads the keys of a `files` source that say what `path` holds, then indexes its files and reads the first frame.
  /// Returns null after refusing a key.
  [[nodiscard]] static std::shared_ptr<const Footage> open(Section& source, const std::filesystem::path& path,
                                                           int exposures);

  [[nodiscard]] const SourceInfo& info() const { return info_; }
  [[nodiscard]] const std::shared_ptr<const Image>& first() const { return first_; }
  /// Returns the frame's exposure. `frame` is empty, or has the format of the first. Throws `InputError`.
  Exposure read(std::size_t index, Image& frame) const;

 private:
  enum class Kind { picture, dng, stored };

  struct Entry {
    std::size_t file = 0;
    Kind kind = Kind::stored;
    StoredFrame stored;
  };

  void warn_of_unused_keys(const Section& source, const RawLayout& given);
  void index_file(std::size_t file, const RawLayout& given, bool described);

  std::vector<std::filesystem::path> files_;
  std::vector<Entry> entries_;
  std::shared_ptr<const Image> first_;
  SourceInfo info_;
};

}  // namespace chorus
