#pragma once

#include <deque>

#include <linux/videodev2.h>

#include "tests/support/kernel/fake_kernel.hpp"

namespace chorus::test {

/// A video node with the buffer queue that all V4L2 drivers share.
class FakeQueue : public FakeNode {
 public:
  struct Buffer {
    std::uint32_t index = 0;
    std::vector<std::shared_ptr<FakeMemory>> planes;
    bool in_driver = false;
    std::uint32_t first_plane_bytes = 0;  ///< Those in use. Further planes are always full.
    std::uint32_t flags = 0;
    std::uint32_t sequence = 0;
    timeval timestamp{};
  };

  FakeQueue(FakeKernel& kernel, std::uint32_t buffer_type) : type(buffer_type), kernel_(kernel) {}

  int ioctl(int file, unsigned long request, void* argument) override;
  void release(int file) override;
  [[nodiscard]] std::shared_ptr<FakeMemory> memory_at(std::size_t offset) const override;
  [[nodiscard]] bool has_input() const override { return !done_.empty(); }

  [[nodiscard]] bool streaming() const { return streaming_; }
  [[nodiscard]] bool has_buffers() const { return !buffers_.empty(); }
  [[nodiscard]] bool has_waiting() const { return streaming_ && !waiting_.empty(); }
  /// Whether an address lies in one of its buffers.
  [[nodiscard]] bool holds(const void* address) const;
  [[nodiscard]] Buffer& take_waiting();
  void finish(const Buffer& buffer) { done_.push_back(buffer.index); }

  const std::uint32_t type;
  std::string bus;
  std::uint32_t more_capabilities = 0;
  int dequeue_error = 0;  ///< Until the stream is stopped.

 protected:
  /// The least that each plane of a buffer must hold.
  [[nodiscard]] virtual std::vector<std::size_t> plane_lengths() const = 0;
  // The driver's part in each step. Those that can refuse return an errno.
  virtual int start_streaming() { return 0; }
  virtual void stop_streaming() {}
  [[nodiscard]] virtual int check(const Buffer& /*buffer*/) const { return 0; }
  virtual void on_queued() {}

 private:
  int request_buffers(int file, v4l2_requestbuffers& request);
  int queue(const v4l2_buffer& given);
  int dequeue(v4l2_buffer& taken);
  void describe(const Buffer& buffer, v4l2_buffer& description) const;
  void stop();

  FakeKernel& kernel_;
  int owner_ = -1;
  std::uint32_t memory_ = 0;
  bool streaming_ = false;
  std::vector<Buffer> buffers_;
  std::deque<std::uint32_t> waiting_;
  std::deque<std::uint32_t> done_;
};

}  // namespace chorus::test
