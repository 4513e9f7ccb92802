#pragma once

#include <filesystem>
#include <memory>
#include <span>
#include <string>
#include <string_view>

#include "chorus/core/devices.hpp"

namespace chorus {

struct RigSpec;

/// A camera and its abilities.
struct CameraInfo {
  std::string name;
  std::string sensor;  ///< Empty if the rig names none.
  ImageFormat format;  ///< Of its frames: Bayer for a raw camera, RGB for a processed one.
  double fps = 0;
  bool controls_exposure = false;  ///< If not, it is matched by digital gain alone.
  Exposure least_exposure;
  Exposure most_exposure;
  bool calibrated = false;  ///< It has a lens and a pose.
};

/// A rig file, read and found sound. Immutable and cheap to copy, so usable from any thread.
class Rig {
 public:
  /// Reads a file, with `changes` such as `group.mode=shared` on top. Throws `InputError` with every mistake found.
  [[nodiscard]] static Rig load(const std::filesystem::path& path, std::shared_ptr<const DeviceFactory> devices,
                                std::span<const std::string> changes = {});
  /// The same for text, as if it stood in a file of that path.
  [[nodiscard]] static Rig parse(std::string_view text, const std::filesystem::path& path,
                                 std::shared_ptr<const DeviceFactory> devices,
                                 std::span<const std::string> changes = {});

  [[nodiscard]] const std::string& name() const;
  /// In the order of the file, which is the order of cameras everywhere.
  [[nodiscard]] std::span<const CameraInfo> cameras() const;
  /// A camera's place in that order. Throws `InputError` if none has the name.
  [[nodiscard]] std::size_t find_camera(std::string_view name) const;

  /// For Chorus's own use.
  explicit Rig(std::shared_ptr<const RigSpec> spec) : spec_(std::move(spec)) {}
  [[nodiscard]] const RigSpec& spec() const { return *spec_; }

 private:
  std::shared_ptr<const RigSpec> spec_;
};

}  // namespace chorus
