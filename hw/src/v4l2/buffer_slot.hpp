#pragma once

#include <array>

#include <linux/videodev2.h>

namespace chorus {

/// The kernel's description of one buffer, the same for the single- and the multi-plane API.
struct BufferSlot {
  BufferSlot(std::uint32_t type, std::uint32_t memory, std::uint32_t index, int plane_count = 1) {
    buffer.type = type;
    buffer.index = index;
    buffer.memory = memory;
    if (V4L2_TYPE_IS_MULTIPLANAR(type)) {
      buffer.length = static_cast<std::uint32_t>(plane_count);
      buffer.m.planes = planes.data();
    }
  }
  BufferSlot(const BufferSlot&) = delete;
  BufferSlot& operator=(const BufferSlot&) = delete;

  [[nodiscard]] v4l2_plane plane(int index) const {
    if (V4L2_TYPE_IS_MULTIPLANAR(buffer.type)) {
      return planes.at(index);
    }
    return {.bytesused = buffer.bytesused, .length = buffer.length, .m = {buffer.m.offset}};
  }

  v4l2_buffer buffer{};
  std::array<v4l2_plane, 3> planes{};
};

}  // namespace chorus
