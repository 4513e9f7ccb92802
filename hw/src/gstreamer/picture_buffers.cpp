#include "hw/src/gstreamer/picture_buffers.hpp"
#ifdef CHORUS_WITH_GSTREAMER

#include <algorithm>
#include <array>

#include "chorus/core/error.hpp"

namespace chorus {
namespace {

/// Adds some of a picture's memory to a buffer. An element that wants to write to it gets a copy.
void append_memory(GstBuffer* buffer, std::span<std::uint8_t> bytes, const std::shared_ptr<const Image>& picture) {
  using Owner = std::shared_ptr<const Image>;
  gst_buffer_append_memory(
      buffer, gst_memory_new_wrapped(GST_MEMORY_FLAG_READONLY, bytes.data(), bytes.size(), 0, bytes.size(),
                                     new Owner(picture), [](gpointer owner) { delete static_cast<Owner*>(owner); }));
}

}  // namespace

bool has_default_strides(const Image& picture, const GstVideoInfo& info) {
  // The default strides are multiples of four bytes. At other widths they add padding, which a packed image lacks.
  return picture.packed() && picture.format().bytes() == info.size;
}

Owned<GstBuffer> wrap_in_buffer(const std::shared_ptr<const Image>& picture, const GstVideoInfo& info) {
  Owned<GstBuffer> buffer(gst_buffer_new());
  if (has_default_strides(*picture, info)) {
    append_memory(buffer.get(), {picture->planes().front().bytes.data(), info.size}, picture);
    return buffer;
  }
  std::array<gsize, GST_VIDEO_MAX_PLANES> offsets{};
  std::array<gint, GST_VIDEO_MAX_PLANES> strides{};
  const std::span<const ImagePlane> planes = picture->planes();
  for (std::size_t plane = 0; plane < planes.size(); ++plane) {
    offsets[plane] = gst_buffer_get_size(buffer.get());
    strides[plane] = static_cast<gint>(planes[plane].stride);
    append_memory(buffer.get(), planes[plane].bytes, picture);
  }
  gst_buffer_add_video_meta_full(buffer.get(), GST_VIDEO_FRAME_FLAG_NONE, info.finfo->format, info.width, info.height,
                                 info.finfo->n_planes, offsets.data(), strides.data());
  return buffer;
}

Owned<GstBuffer> copy_to_buffer(const Image& picture, const GstVideoInfo& info) {
  Owned<GstBuffer> buffer(gst_buffer_new_allocate(nullptr, info.size, nullptr));
  GstMapInfo memory{};
  if (!buffer || gst_buffer_map(buffer.get(), &memory, GST_MAP_WRITE) == 0) {
    throw Error("there is no memory for a picture");
  }
  const ImageFormat& format = picture.format();
  for (int plane = 0; plane < format.plane_count(); ++plane) {
    const std::size_t row_bytes = format.plane_row_bytes(plane);
    std::uint8_t* row = memory.data + info.offset[plane];
    for (int y = 0; y < format.plane_rows(plane); ++y, row += info.stride[plane]) {
      std::copy_n(picture.plane_row(plane, y), row_bytes, row);
      std::fill(row + row_bytes, row + info.stride[plane], 0);
    }
  }
  gst_buffer_unmap(buffer.get(), &memory);
  return buffer;
}

}  // namespace chorus

#endif
