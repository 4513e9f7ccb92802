#pragma once

#include "hw/src/files/frame_file.hpp"
#include "hw/src/files/sequence.hpp"

namespace chorus {

/// The frames in one file or in a series of files. Immutable, so usable from any thread.
class FrameFiles {
 public:
  /// Reads the keys of a `files` source that say what `path` holds, indexes its files, and reads the first sound frame.
  /// Returns null after refusing a key.
  [[nodiscard]] static std::shared_ptr<const FrameFiles> open(Section& source, const std::filesystem::path& path,
                                                              int exposures);

  FrameFiles(Sequence sequence, const FrameFileReader& reader, Section& source);

  [[nodiscard]] const Sequence& sequence() const { return sequence_; }
  /// For each file. One that cannot be indexed counts as one damaged frame.
  [[nodiscard]] const std::vector<std::size_t>& frames_per_file() const { return frames_per_file_; }
  [[nodiscard]] std::size_t size() const { return frames_.size(); }

  /// The first frame that is sound, which settles the format.
  [[nodiscard]] const FrameFileReader::FirstFrame& first() const { return first_; }
  [[nodiscard]] std::size_t first_index() const { return first_index_; }
  /// As `FrameFileReader::read`.
  Exposure read(std::size_t index, Image& image, FrameNotes* notes = nullptr) const {
    return reader_.read(frames_.at(index), image, notes);
  }
  [[nodiscard]] const std::filesystem::path& path_of(std::size_t index) const { return frames_.at(index).path; }

 private:
  void index_files();
  void find_first(Section& source);

  Sequence sequence_;
  FrameFileReader reader_;
  std::vector<std::size_t> frames_per_file_;
  std::vector<FileFrame> frames_;
  FrameFileReader::FirstFrame first_;
  std::size_t first_index_ = 0;
};

}  // namespace chorus
