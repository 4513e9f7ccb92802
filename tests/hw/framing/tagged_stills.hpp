#pragma once

#include <fmt/format.h>

#include "chorus/hw/pictures.hpp"
#include "hw/src/framing/framing_keys.hpp"
#include "hw/src/isp/software_source.hpp"
#include "tests/support/rigs.hpp"

namespace chorus::test {

/// Devices whose every source shows one image with one tag, and takes only the keys for framing.
class TaggedStill final : public DeviceFactory {
 public:
  TaggedStill(Image image, Orientation tag) : image_(std::make_shared<const Image>(std::move(image))), tag_(tag) {}

  [[nodiscard]] SourceReader read_rig(Section& /*rig*/, std::span<const std::string> /*names*/) const override {
    return [this](Section& section, const CameraSpec& camera) {
      const FramingKeys keys = read_framing_keys(section);
      const auto still = std::make_shared<const SoftwareSource>(
          SourceInfo{.format = image_->format(), .needs_buffers = false},
          [image = image_] { return std::make_unique<OneFrame>(image); }, std::make_shared<const Workers>(1));
      return section.sound() ? apply_framing_keys(section, keys, camera, {still, tag_}) : nullptr;
    };
  }
  [[nodiscard]] Image read_picture(const std::filesystem::path& path) const override {
    return chorus::read_picture(path);
  }

 private:
  class OneFrame final : public Sensor {
   public:
    explicit OneFrame(std::shared_ptr<const Image> image) : image_(std::move(image)) {}
    void start(SensorHost& host, const StreamStart& start) override {
      host.schedule(start.first_frame, [this, &host] { host.on_frame({image_, 0, host.now()}); });
    }
    void stop() override {}

   private:
    std::shared_ptr<const Image> image_;
  };

  std::shared_ptr<const Image> image_;
  Orientation tag_;
};

/// A rig whose camera `a` shows the image.
[[nodiscard]] inline Rig tagged_still_rig(Image image, Orientation tag, const Changes& changes) {
  return Rig::parse("camera = [{name = 'a', source = {}}, {name = 'b', source.orientation_tag = 'ignore'}]", "rig.toml",
                    std::make_shared<const TaggedStill>(std::move(image), tag), changes);
}

/// The first set of a rig, with each frame as its camera got it.
[[nodiscard]] inline FrameSet first_native_set(const Rig& rig) {
  Engine engine({rig}, {.keep_inputs = true, .native_buffers = true});
  start_all(engine, 1);
  return engine.next_set().value();
}

[[nodiscard]] inline std::string crop_text(const PixelRectangle& crop) {
  return fmt::format("[{}, {}, {}, {}]", crop.left, crop.top, crop.size.width, crop.size.height);
}

}  // namespace chorus::test
