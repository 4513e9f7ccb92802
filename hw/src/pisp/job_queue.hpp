#pragma once

#include <optional>

#include <linux/videodev2.h>

#include "hw/src/v4l2/dmabuf.hpp"

namespace chorus {

/// The buffers of one node of a memory-to-memory device. Calls throw `DeviceError`.
class JobQueue {
 public:
  JobQueue(const std::shared_ptr<Kernel>& kernel, const std::string& path, std::uint32_t type)
      : node_(kernel, path), type_(type) {}

  [[nodiscard]] const Node& node() const { return node_; }
  /// Returns the format as the driver adjusts it.
  v4l2_format set_format(v4l2_format format) const;

  /// Streams either dmabufs, or `count` buffers of the driver's own.
  void start_with_dmabufs();
  void start_with_own_buffers(int count);
  /// Waits for a job that is running, however long that takes.
  void stop();

  void queue_dmabuf(int dmabuf, std::size_t length);
  /// Copies `bytes` into one of the driver's own buffers.
  void queue_copy(std::span<const std::byte> bytes);
  /// Takes back the oldest finished buffer, and returns whether it is sound. Nothing if none has finished.
  std::optional<bool> take();

  /// Has the stopped node allocate dmabufs of its format, which outlive it. There may be fewer than were asked for.
  [[nodiscard]] std::vector<Dmabuf> export_buffers(int count) const;

 private:
  struct Slot {
    bool queued = false;
    int dmabuf = -1;  ///< The last that it had.
    std::uint64_t last_use = 0;
    std::shared_ptr<std::uint8_t> memory;
  };

  [[nodiscard]] std::uint32_t request_buffers(int count, std::uint32_t memory) const;
  [[nodiscard]] std::uint32_t free_slot_for(int dmabuf) const;

  Node node_;
  std::uint32_t type_;
  std::uint32_t memory_ = V4L2_MEMORY_MMAP;
  std::vector<Slot> slots_;
  std::uint64_t uses_ = 0;
};

}  // namespace chorus
