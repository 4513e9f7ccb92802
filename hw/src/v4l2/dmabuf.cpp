#include "hw/src/v4l2/dmabuf.hpp"

#include <fcntl.h>
#include <linux/dma-buf.h>
#include <linux/dma-heap.h>
#include <sys/ioctl.h>

namespace chorus {
namespace {

// Memory that needs no upkeep may refuse this.
void sync_dmabuf(Kernel& kernel, int dmabuf, std::uint64_t flags) {
  dma_buf_sync sync{flags | DMA_BUF_SYNC_RW};
  while (kernel.ioctl(dmabuf, DMA_BUF_IOCTL_SYNC, &sync) == EINTR) {
  }
}

}  // namespace

std::shared_ptr<void> descriptor_owner(const std::shared_ptr<Kernel>& kernel, int descriptor) {
  return {nullptr, [kernel, descriptor](void* /*nothing*/) { kernel->close(descriptor); }};
}

std::optional<Dmabuf> Dmabuf::adopt(const std::shared_ptr<Kernel>& kernel, int descriptor, std::size_t length) {
  const std::shared_ptr<void> closer = descriptor_owner(kernel, descriptor);
  const std::shared_ptr<std::uint8_t> mapping = kernel->map(descriptor, length, 0);
  if (!mapping) {
    return std::nullopt;
  }
  return Dmabuf{descriptor,
                {mapping.get(), length},
                std::make_shared<std::pair<std::shared_ptr<void>, std::shared_ptr<void>>>(closer, mapping)};
}

std::optional<Dmabuf> allocate_from_heap(const std::shared_ptr<Kernel>& kernel, std::size_t length, Pages pages) {
  // Raspberry Pi OS links the first to the heap that its camera hardware takes.
  for (const std::string_view name :
       {"vidbuf_cached", "linux,cma", "default_cma_region", "reserved", "cma", "system"}) {
    const int heap = name != "system" || pages == Pages::any ? kernel->open("/dev/dma_heap/" + std::string(name)) : -1;
    if (heap < 0) {
      continue;
    }
    const std::shared_ptr<void> closer = descriptor_owner(kernel, heap);
    dma_heap_allocation_data allocation{.len = length, .fd_flags = O_RDWR | O_CLOEXEC};
    if (kernel->ioctl(heap, DMA_HEAP_IOCTL_ALLOC, &allocation) == 0) {
      return Dmabuf::adopt(kernel, static_cast<int>(allocation.fd), length);
    }
  }
  return std::nullopt;
}

std::optional<Image> image_from_heap(const std::shared_ptr<Kernel>& kernel, const ImageFormat& format,
                                     std::size_t stride) {
  const std::optional<Dmabuf> buffer = allocate_from_heap(
      kernel, aligned_up(format.bytes(), format.row_bytes()) / format.row_bytes() * stride, Pages::any);
  if (!buffer) {
    return std::nullopt;
  }
  return Image::wrap_contiguous(format, {buffer->bytes, stride, buffer->descriptor}, [owner = buffer->owner] {});
}

void begin_cpu_access(Kernel& kernel, int dmabuf) { sync_dmabuf(kernel, dmabuf, DMA_BUF_SYNC_START); }
void end_cpu_access(Kernel& kernel, int dmabuf) { sync_dmabuf(kernel, dmabuf, DMA_BUF_SYNC_END); }

}  // namespace chorus
