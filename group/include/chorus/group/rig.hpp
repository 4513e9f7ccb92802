#pragma once

#include <filesystem>
#include <memory>
#include <span>
#include <string>
#include <string_view>

#include "chorus/core/algorithm.hpp"
#include "chorus/core/devices.hpp"
#include "chorus/core/rig_description.hpp"
#include "chorus/group/controls.hpp"

#pragma GCC visibility push(default)
namespace chorus {

struct RigSpec;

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

  /// The same rig and devices with other settings, for `Group::apply`. Only those of 3A, tuning, stages, the
  /// group's mode and where views look can change; `KEY=` takes a key away. These four throw `InputError`.
  [[nodiscard]] Rig with(std::span<const std::string> changes) const;
  /// With an algorithm replaced on one camera or on all. An empty factory brings the built-in one back.
  [[nodiscard]] Rig with(chorus_role role, AlgorithmFactory factory, std::string_view camera = {}) const;
  /// With the common controls changed, on one camera or on all raw ones. It reads no file, and leaves the rest of the
  /// rig as it is, so it is cheap enough to call for every frame.
  [[nodiscard]] Rig adjusted(const ControlChanges& changes, std::string_view camera = {}) const;
  /// With its file and its tuning files read again. Changes stay in force.
  [[nodiscard]] Rig reloaded() const;

  /// The value of a key as TOML, or its default; empty if it has neither. Throws `InputError` for an unknown key.
  [[nodiscard]] std::string get(std::string_view key) const;

  [[nodiscard]] const std::string& name() const;
  /// In the order of the file, which is the order of cameras everywhere.
  [[nodiscard]] std::span<const CameraInfo> cameras() const;
  /// A camera's place in that order. Throws `InputError` if none has the name.
  [[nodiscard]] std::size_t find_camera(std::string_view name) const;

  /// One line for each setting that does nothing in this rig, and for whatever else the user should know.
  [[nodiscard]] std::span<const std::string> warnings() const;
  /// What a view, a seam meter, sinks or a recorder are made from.
  [[nodiscard]] std::shared_ptr<const RigDescription> description() const;

  /// For Chorus's own use.
  explicit Rig(std::shared_ptr<const RigSpec> spec) : spec_(std::move(spec)) {}
  [[nodiscard]] const RigSpec& spec() const { return *spec_; }

 private:
  std::shared_ptr<const RigSpec> spec_;
};

}  // namespace chorus
#pragma GCC visibility pop
