#pragma once

#include <optional>
#include <span>

#include "chorus/core/image.hpp"
#include "hw/src/v4l2/node.hpp"

namespace chorus {

/// A buffer that devices can share, mapped for the CPU. It is freed with its last copy.
struct Dmabuf {
  /// Takes over a descriptor, and maps it. Nothing if that fails.
  [[nodiscard]] static std::optional<Dmabuf> adopt(const std::shared_ptr<Kernel>& kernel, int descriptor,
                                                   std::size_t length);

  int descriptor = -1;
  std::span<std::uint8_t> bytes;
  std::shared_ptr<void> owner;
};

/// Closes a descriptor with its last copy.
[[nodiscard]] std::shared_ptr<void> descriptor_owner(const std::shared_ptr<Kernel>& kernel, int descriptor);

/// Cached memory from the system's DMA heaps. Scattered pages will do for a device with an IOMMU, which others cannot
/// take. Nothing if there is no such heap, or it is full.
enum class Pages { contiguous, any };
[[nodiscard]] std::optional<Dmabuf> allocate_from_heap(const std::shared_ptr<Kernel>& kernel, std::size_t length,
                                                       Pages pages);

/// An image in a heap's memory, with planes that follow each other and rows of `stride` bytes in the first.
[[nodiscard]] std::optional<Image> image_from_heap(const std::shared_ptr<Kernel>& kernel, const ImageFormat& format,
                                                   std::size_t stride);

/// Between these two calls the CPU may touch a dmabuf, and outside them a device may. They keep the caches right.
void begin_cpu_access(Kernel& kernel, int dmabuf);
void end_cpu_access(Kernel& kernel, int dmabuf);

[[nodiscard]] constexpr std::size_t aligned_up(std::size_t bytes, std::size_t alignment) {
  return (bytes + alignment - 1) / alignment * alignment;
}

}  // namespace chorus
