#pragma once

#include <deque>
#include <map>
#include <optional>

#include <linux/videodev2.h>

#include "hw/internal/kernel.hpp"

namespace chorus::test {

/// A CSI-2 camera at the ioctl boundary, with what the kernel's test drivers lack: a sensor's sub-device with exposure,
/// gain and blanking, a focus motor, frame-start events, packed pixels and padded rows. Use it from one thread.
class FakeKernel final : public Kernel {
 public:
  static constexpr int width = 64;
  static constexpr int height = 48;
  static constexpr int stride = 96;

  struct FakeControl {
    std::int64_t least;
    std::int64_t most;
    std::int64_t value;
  };

  int open(const std::string& path) override;
  void close(int descriptor) override;
  int ioctl(int descriptor, unsigned long request, void* argument) override;
  std::shared_ptr<const std::uint8_t> map(int descriptor, std::size_t length, std::size_t offset) override;
  std::vector<std::string> nodes(const std::string& prefix) override;
  std::string name_of(const std::string& path) override;

  /// Latches the registers, as an IMX219 does, and tells of it.
  void start_frame();
  /// Fills a buffer with 10-bit pixels: the exposure's lines times its gain, times `light`.
  void end_frame(std::int64_t microseconds, std::uint32_t flags = 0);

  /// Makes it a processed camera, whose buffers all hold one frame.
  struct Processed {
    v4l2_pix_format format;
    std::string frame;
  };
  std::optional<Processed> processed;

  bool has_events = true;
  bool plugged = true;
  bool interrupts = false;  ///< Every other ioctl fails with EINTR.
  int dequeue_error = 0;    ///< Until the node is closed.
  double light = 1;
  int open_nodes = 0;
  std::map<std::uint32_t, FakeControl> controls{{V4L2_CID_EXPOSURE, {4, 996, 100}},
                                                {V4L2_CID_ANALOGUE_GAIN, {0, 192, 0}},
                                                {V4L2_CID_VBLANK, {452, 9000, 952}},
                                                {V4L2_CID_HBLANK, {136, 136, 136}},
                                                {V4L2_CID_PIXEL_RATE, {1, 10'000'000, 10'000'000}},
                                                {V4L2_CID_FOCUS_ABSOLUTE, {0, 1023, 0}}};

 private:
  [[nodiscard]] v4l2_pix_format format() const;
  int video_ioctl(unsigned long request, void* argument);
  int control_ioctl(unsigned long request, void* argument);

  std::vector<std::vector<std::uint8_t>> buffers_;
  std::deque<std::uint32_t> queued_;
  std::deque<v4l2_buffer> done_;
  std::deque<std::uint32_t> events_;
  std::uint32_t sequence_ = 0;
  std::int64_t next_lines_ = 0;
  double signal_ = 0;
  bool streaming_ = false;
  bool interrupted_ = false;
};

}  // namespace chorus::test
