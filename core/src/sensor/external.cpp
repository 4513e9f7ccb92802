#include "core/internal/sensor/external.hpp"

#include "chorus/core/error.hpp"
#include "core/internal/geometry/optics.hpp"
#include "core/internal/geometry/optics_settings.hpp"
#include "core/internal/sensor/motors.hpp"

namespace chorus {
namespace {

class ExternalSource final : public Source {
 public:
  explicit ExternalSource(SourceInfo info) : info_(std::move(info)) {}

  [[nodiscard]] const SourceInfo& info() const override { return info_; }
  [[nodiscard]] std::unique_ptr<Sensor> open_sensor() const override { throw refusal(); }
  [[nodiscard]] std::unique_ptr<Isp> open_isp(const std::string& /*isp*/) const override { throw refusal(); }

 private:
  static InputError refusal() {
    return InputError{"a source of type \"external\" has no frames; it serves a chorus::Stepper"};
  }

  SourceInfo info_;
};

class ExternalDevices final : public DeviceFactory {
 public:
  [[nodiscard]] SourceReader read_rig(Section& /*rig*/, std::span<const std::string> /*camera_names*/) const override {
    return [](Section& section, const CameraSpec& camera) {
      bool external = false;
      section.choice({"type", "The caller runs the camera.", true}, external, {{"external", true}});
      return read_external_source(section, camera);
    };
  }

  [[nodiscard]] Image read_picture(const std::filesystem::path& /*path*/) const override {
    throw InputError("only the built-in devices read pictures; load the rig with those");
  }
};

}  // namespace

SensorMode mode_of(const CameraSpec& camera) {
  SensorMode mode = (camera.sensor ? *camera.sensor : generic_sensor()).mode(camera.period);
  mode.iris_steps = camera.motors->iris_steps;
  return mode;
}

std::shared_ptr<const Source> external_source(SourceInfo info) {
  return std::make_shared<const ExternalSource>(std::move(info));
}

std::shared_ptr<const Source> read_external_source(Section& section, const CameraSpec& camera) {
  ImageFormat format{.layout = PixelLayout::bayer,
                     .size = camera.lens ? likely_frame_size(*camera.lens) : Size{1920, 1080},
                     .bits = 12,
                     .exposures = camera.exposures};
  section.size({"size", "Of its frames. By default that of the lens."}, format.size, frame_side);
  bool processed = false;
  section.flag({"processed", "The camera gives YUV or RGB, and runs its own exposure and white balance."}, processed);
  return external_source(processed ? SourceInfo{{PixelLayout::rgb, format.size}} : SourceInfo{format, mode_of(camera)});
}

std::shared_ptr<const DeviceFactory> external_devices() { return std::make_shared<const ExternalDevices>(); }

}  // namespace chorus
