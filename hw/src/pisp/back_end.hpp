#pragma once

#include <deque>
#include <mutex>

#include "hw/src/pisp/isp_keys.hpp"
#include "hw/src/pisp/job_queue.hpp"

namespace chorus {

/// The nodes of a PiSP back end, which all its cameras share. Safe from any thread. Calls throw `Error`.
///
/// Each job brings its whole configuration, so cameras can take turns freely. Only the place of the chroma plane comes
/// from the output node: it follows `Canvas::height` rows of `Canvas::stride` bytes.
class PispBackEnd {
 public:
  struct Canvas {
    std::size_t stride = 0;
    std::size_t height = 0;

    [[nodiscard]] std::size_t chroma_offset() const { return stride * height; }
    [[nodiscard]] std::size_t bytes() const { return chroma_offset() * 3 / 2; }
    friend bool operator==(const Canvas&, const Canvas&) = default;
  };
  struct Job {
    std::span<const std::byte> configuration;
    std::shared_ptr<const Image> frame;    ///< In a dmabuf.
    std::shared_ptr<const Image> picture;  ///< In a dmabuf of the canvas's size.
    Canvas canvas;
    Seconds timeout{};
  };

  PispBackEnd(std::shared_ptr<Kernel> kernel, const PispSettings& settings);
  ~PispBackEnd();
  PispBackEnd(const PispBackEnd&) = delete;
  PispBackEnd& operator=(const PispBackEnd&) = delete;

  [[nodiscard]] Kernel& kernel() const { return *kernel_; }

  /// Makes the canvas large enough for a camera's pictures. With one canvas for all, no job has to set a format.
  void make_room_for(Size picture);
  [[nodiscard]] Canvas canvas() const;
  [[nodiscard]] std::vector<Dmabuf> allocate(std::size_t bytes, int count);

  /// Returns once the picture is there. The driver can cancel no job. So one that is given up keeps its two images,
  /// out of anybody's use, until the hardware is done with them.
  void run(const Job& job);

 private:
  struct Nodes;

  void start(const Job& job);
  void stop();
  /// Lets go of the jobs that have finished, and returns whether the last of them was sound.
  bool collect();

  std::shared_ptr<Kernel> kernel_;
  mutable std::mutex mutex_;
  std::unique_ptr<Nodes> nodes_;
  Canvas largest_;
  std::optional<Canvas> streaming_;
  bool out_of_step_ = false;  ///< One node holds a buffer whose job another has refused.
  std::deque<Job> in_hardware_;
};

}  // namespace chorus
