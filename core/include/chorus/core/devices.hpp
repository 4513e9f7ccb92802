#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "chorus/core/data_sheets.hpp"
#include "chorus/core/isp.hpp"
#include "chorus/core/optics.hpp"
#include "chorus/core/sensor.hpp"
#include "chorus/core/settings.hpp"

#pragma GCC visibility push(default)
namespace chorus {

/// What a rig says about a camera, apart from its source.
struct CameraSpec {
  std::string name;
  Seconds period{};                                 ///< From one frame to the next.
  std::shared_ptr<const SensorDescription> sensor;  ///< Null if the rig names none.
  std::shared_ptr<const Lens> lens;                 ///< Null if the rig gives none.
  std::shared_ptr<const Pose> pose;                 ///< Null if the rig gives none.
  std::shared_ptr<const Motors> motors;             ///< Never null.
  int exposures = 1;                                ///< In each frame of a raw camera.
  /// The rig names places in its frames, such as by a mask or an overlap's rectangles. Turning the frames would move
  /// those.
  bool has_frame_regions = false;
  std::string isp;  ///< Empty if it may be placed on any.
};

/// What raw frames say of themselves, as a DNG file does. The rig's tuning overrules it.
struct RawLevels {
  double black = 0;                      ///< As a share of full scale.
  double white = 1;                      ///< Where the sensor clips, as a share of full scale.
  std::optional<Matrix3> colour_matrix;  ///< From balanced raw to linear sRGB.
};

/// What a source delivers, known before it is opened.
struct SourceInfo {
  ImageFormat format;                 ///< Bayer for a raw camera; RGB or YUV for a processed one.
  std::optional<SensorMode> mode;     ///< Absent if exposure cannot be controlled.
  Exposure fixed_exposure;            ///< The exposure assumed for every frame if there is no mode.
  std::int64_t frames = 0;            ///< The sets that a clip, a sequence or a recording lasts; else 0 or 1.
  bool needs_buffers = true;          ///< False if the sensor never calls `SensorHost::buffer`.
  bool live = false;                  ///< It runs only on the real clock.
  std::vector<std::string> warnings;  ///< For the user; each follows the camera's name.
  std::optional<RawLevels> levels;
  int added_delay = 0;  ///< The frames by which the mode's delays exceed the sensor's own.
  /// The sensor honours planes and strides, so `SensorHost::buffer` may give it padded buffers that its ISP allocated.
  /// Set it in every source that delivers YUV or wraps buffers.
  bool native_buffers = false;
  std::optional<Seconds> period;       ///< Of a source that has a rate of its own. It replaces the camera's `fps`.
  std::optional<SensorWindow> window;  ///< If it is known. Lens shading and a lens's calibration then follow it.
  /// Of a processed camera whose exposure a group can take over, through `Actuators::manual`.
  std::optional<ManualRange> manual_range;
  int lent_pictures = 1;  ///< How many of its pictures sinks may hold at once. Beyond that they get copies.
};

/// What stands behind one `[[isp]]` of a rig.
struct IspDevice {
  std::string hardware;       ///< Its name for users. Empty for the software ISP, or if nothing is known.
  bool full_pipeline = true;  ///< Its jobs may have `IspParameters::stages`.
};

/// One camera's devices, described but not yet opened. Immutable, so callable from any thread.
class Source {
 public:
  virtual ~Source() = default;

  [[nodiscard]] virtual const SourceInfo& info() const = 0;
  [[nodiscard]] virtual std::unique_ptr<Sensor> open_sensor() const = 0;
  /// Opens this camera's context on the ISP of that name.
  [[nodiscard]] virtual std::unique_ptr<Isp> open_isp(const std::string& isp) const = 0;
  /// Null if the frames cannot be measured ahead of the ISP, as with an online one. Its statistics then serve the next
  /// set. This is also called to check a rig, so it must open no device.
  [[nodiscard]] virtual std::unique_ptr<Meter> open_meter() const { return nullptr; }
};

/// Gives a group its sensors and ISPs. Called on the thread that loads a rig.
class DeviceFactory {
 public:
  /// Reads one camera's `source` table. Returns null after refusing a key.
  using SourceReader = std::function<std::shared_ptr<const Source>(Section& source, const CameraSpec& camera)>;

  virtual ~DeviceFactory() = default;

  /// Reads the factory's own top-level tables of one rig, and returns the reader for that rig's sources.
  [[nodiscard]] virtual SourceReader read_rig(Section& rig, std::span<const std::string> camera_names) const = 0;

  /// Reads the factory's own keys of one `[[isp]]` table.
  [[nodiscard]] virtual IspDevice read_isp(Section& /*isp*/) const { return {}; }

  /// Reads a picture that a rig names, such as a mask, as RGB. Throws `InputError`.
  [[nodiscard]] virtual Image read_picture(const std::filesystem::path& path) const = 0;
};

/// Devices for cameras that the caller runs itself, through a `Stepper`: their `source.type` is `external`.
[[nodiscard]] std::shared_ptr<const DeviceFactory> external_devices();

}  // namespace chorus
#pragma GCC visibility pop
