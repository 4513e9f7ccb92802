#pragma once

#include <optional>
#include <span>

#include "chorus/core/devices.hpp"
#include "core/internal/base/pool.hpp"

namespace chorus {

/// The format that stands in for a source's with ISPs and consumers that do not take native buffers.
[[nodiscard]] ImageFormat packed_format_of(const ImageFormat& frame);

/// Turns images into packed ones of one format, for a receiver that does not take native buffers.
class Repacker {
 public:
  /// `count` bounds the copies that can be in use at once.
  Repacker(const ImageFormat& format, int count) : format_(format), count_(count) {}

  /// Allocates the copies now. Otherwise that happens when the first is needed, which most cameras never do.
  void reserve();
  /// The image itself if it will do, or else a copy; null if all copies are in use.
  /// Throws `Error` if it cannot be converted.
  [[nodiscard]] std::shared_ptr<const Image> operator()(std::shared_ptr<const Image> image);
  [[nodiscard]] bool will_do(const Image& image) const;

 private:
  ImageFormat format_;
  int count_;
  std::optional<Pool<Image>> copies_;
};

/// One camera's frame and picture buffers, and the conversions between its sensor, its ISPs and its consumer.
class CameraBuffers {
 public:
  struct Setup {
    std::string name;
    SourceInfo source;
    ImageFormat picture;  ///< What an ISP makes of the source's frames as they are.
    int frame_count = 0;  ///< 0 if the sensor brings its own.
    int frames_in_flight = 0;
    int picture_count = 0;
    bool native_consumer = false;
    int resident_frames = 0;  ///< How many of the buffers take their memory at once, and not at their first use.
    int resident_pictures = 0;
  };

  /// Asks the devices for buffers. Throws `Error` if what they supply cannot serve.
  CameraBuffers(const Setup& setup, Sensor& sensor, std::span<Isp* const> isps);

  /// Null if none is free.
  [[nodiscard]] std::shared_ptr<Image> free_frame() { return frames_.acquire(); }
  [[nodiscard]] std::shared_ptr<Image> free_picture() { return pictures_.acquire(); }

  /// Each gives an image as its receiver can take it, which is the image itself wherever possible.
  /// Null if a copy is needed and none is free. Throws `Error` if it cannot be converted.
  [[nodiscard]] std::shared_ptr<const Image> frame_for_isp(std::shared_ptr<const Image> frame);
  [[nodiscard]] std::shared_ptr<const Image> frame_for_consumer(std::shared_ptr<const Image> frame);
  [[nodiscard]] std::shared_ptr<const Image> picture_for_consumer(std::shared_ptr<const Image> picture);

 private:
  Pool<Image> frames_{std::vector<Image>()};
  Pool<Image> pictures_{std::vector<Image>()};
  // Each is absent if its receiver takes native buffers.
  std::optional<Repacker> isp_frames_;
  std::optional<Repacker> consumer_frames_;
  std::optional<Repacker> consumer_pictures_;
};

}  // namespace chorus
