#pragma once

#include "chorus/core/values.hpp"
#include "tests/support/kernel/fake_controls.hpp"
#include "tests/support/kernel/fake_queue.hpp"

namespace chorus::test {

/// A video node that delivers frames, each when it is told to.
class FakeCapture : public FakeQueue {
 public:
  struct Format {
    std::uint32_t fourcc = 0;
    Size size;
    std::vector<v4l2_plane_pix_format> planes;
    std::uint32_t colour_space = V4L2_COLORSPACE_RAW;
    std::uint32_t range = V4L2_QUANTIZATION_DEFAULT;
  };

  using FakeQueue::FakeQueue;

  int ioctl(int file, unsigned long request, void* argument) override;

  /// The camera takes its settings for a frame. Returns how long that frame lasts, or zero if none comes.
  Seconds start_frame();
  void end_frame(Time time, std::uint32_t flags = 0);

  Format format;
  FakeControls controls;
  bool has_frame_starts = false;

 protected:
  [[nodiscard]] virtual std::vector<std::uint32_t> fourccs() const = 0;
  /// What the driver makes of a format that is asked for. Unless it is `active`, nothing may change.
  virtual Format settle(std::uint32_t fourcc, Size size, bool active) = 0;
  virtual Seconds expose() = 0;
  virtual void draw(Buffer& buffer) = 0;

  [[nodiscard]] std::vector<std::size_t> plane_lengths() const override;
  int start_streaming() override;

 private:
  int exchange_format(unsigned long request, v4l2_format& exchanged);

  std::uint32_t sequence_ = 0;
  bool exposing_ = false;
  std::deque<std::uint32_t> starts_;
};

/// A processed camera without controls, whose frames all have the same bytes.
class FakeStillCapture final : public FakeCapture {
 public:
  FakeStillCapture(FakeKernel& kernel, const Format& only, std::vector<std::string> planes)
      : FakeCapture(kernel, planes.size() > 1 ? V4L2_BUF_TYPE_VIDEO_CAPTURE_MPLANE : V4L2_BUF_TYPE_VIDEO_CAPTURE),
        planes_(std::move(planes)) {
    format = only;
  }

 private:
  [[nodiscard]] std::vector<std::uint32_t> fourccs() const override { return {format.fourcc}; }
  Format settle(std::uint32_t /*fourcc*/, Size /*size*/, bool /*active*/) override { return format; }
  Seconds expose() override { return Seconds{0.04}; }
  void draw(Buffer& buffer) override;

  std::vector<std::string> planes_;
};

}  // namespace chorus::test
