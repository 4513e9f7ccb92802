#pragma once

#include <atomic>

#include "chorus/group/rig.hpp"
#include "tests/support/files.hpp"

namespace chorus::test {

/// Some sets of the demo's drive as four 1080p processed cameras, each with its own exposure and white balance, in
/// files. Its rigs stitch them on the demo's surface, and give each camera a sink that discards its pictures.
class YuvFootage {
 public:
  static constexpr int cameras = 4;
  static constexpr int sets = 8;

  /// `layout` is a value of `source.format`. Another process renders the frames, so this one stays small.
  explicit YuvFootage(const std::string& layout);

  /// The words that make `chorus run` play the files.
  [[nodiscard]] std::vector<std::string> run_command() const;
  [[nodiscard]] Rig rig_from_files() const;

  /// Frames by camera, and then by set.
  using Frames = std::vector<std::vector<std::shared_ptr<const Image>>>;
  [[nodiscard]] Frames load() const;
  /// A rig whose cameras hand over frames that lie in memory, as a driver does. They note the time of the first set.
  [[nodiscard]] Rig rig_from_memory(const Frames& frames, const std::shared_ptr<std::atomic<Time>>& epoch,
                                    std::vector<std::string> changes = {}) const;

 private:
  Folder folder_;
  std::filesystem::path rig_file_;
  std::vector<std::string> changes_;
};

}  // namespace chorus::test
