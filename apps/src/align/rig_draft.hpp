#pragma once

#include "chorus/group/rig.hpp"
#include "core/internal/geometry/surface.hpp"
#include "core/internal/settings/value.hpp"

namespace chorus {

/// A rig file that is about to get new poses. It need not have any yet.
class RigDraft {
 public:
  /// Throws `InputError`.
  RigDraft(const std::filesystem::path& path, std::shared_ptr<const DeviceFactory> devices,
           std::span<const std::string> changes);

  /// Its cameras, each running for itself. They all have a lens.
  [[nodiscard]] const Rig& cameras() const { return cameras_; }
  [[nodiscard]] const std::optional<Surface>& surface() const { return surface_; }
  /// All files that it names, and itself.
  [[nodiscard]] std::vector<std::filesystem::path> files() const;

  /// The whole rig with these poses, to be written to `path`. If it had no surface it gets this one, and is stitched
  /// unless it names a mode.
  [[nodiscard]] std::string text(std::span<const Pose> poses, const Surface& surface,
                                 const std::filesystem::path& path) const;

 private:
  SettingValue file_;
  std::optional<Surface> surface_;
  Rig cameras_;
};

/// How a file in the folder `from` names one that this process knows as `file`.
[[nodiscard]] std::string path_seen_from(const std::filesystem::path& from, const std::filesystem::path& file);

}  // namespace chorus
