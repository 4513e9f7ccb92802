#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "chorus/core/devices.hpp"
#include "hw/internal/raw.hpp"
#include "hw/src/formats/picture_file.hpp"

namespace chorus {

/// One frame of a file, found but not yet decoded.
struct FileFrame {
  enum class Kind { picture, dng, rkraw, headerless, damaged };

  std::filesystem::path path;
  Kind kind = Kind::damaged;
  StoredFrame stored;
  std::string damage;  ///< What is wrong with a damaged frame. It names the file.
};

/// What a file says beside a frame's pixels.
struct FrameNotes : PictureNotes {
  std::optional<RawLevels> levels;
};

/// Finds and decodes the frames in files, as the keys of a `files` source describe them.
/// Its const methods are safe from any thread.
class FrameFileReader {
 public:
  /// Reads the keys that say what the files hold. `sample` is one of them, or else the path as it was given.
  FrameFileReader(Section& source, const std::filesystem::path& sample, int exposures);

  void accept_leftovers() { picture_keys_.accepts_leftovers = true; }

  /// The frames of a file, at least one. Throws `InputError`, naming the file.
  [[nodiscard]] std::vector<FileFrame> index(const std::filesystem::path& path) const;
  /// Returns the frame's exposure. `image` is empty, or has the format that the frame must have.
  /// Throws `InputError`, naming the file.
  Exposure read(const FileFrame& frame, Image& image, FrameNotes* notes = nullptr) const;

  struct FirstFrame {
    std::shared_ptr<const Image> image;
    SourceInfo info;
    Orientation tag;
    std::vector<std::string> file_warnings;  ///< Those of `info.warnings` that are about the file, and not the keys.

    /// What the user should know of a later frame, and has not been told of this one. Each follows that file's name.
    [[nodiscard]] std::vector<std::string> news_in(const FrameNotes& later) const;
  };
  /// Reads the frame that settles a source's format, and checks it against the keys.
  /// Throws `InputError`, naming the file, if it cannot be read.
  [[nodiscard]] FirstFrame read_first(const FileFrame& frame, Section& source) const;

 private:
  void warn_of_unused_keys(const Section& source, const FileFrame& first, int stored_bits, SourceInfo& info) const;

  RawLayout given_;
  bool described_ = false;  ///< The keys are enough to read a file without a header.
  PictureKeys picture_keys_;
  Exposure assumed_exposure_;
};

}  // namespace chorus
