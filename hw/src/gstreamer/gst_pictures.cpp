#include "hw/internal/gst_pictures.hpp"
#ifdef CHORUS_WITH_GSTREAMER

#include <algorithm>
#include <array>

#include <gst/allocators/gstdmabuf.h>

#include "chorus/core/error.hpp"

namespace chorus {
namespace {

/// Adds some of a picture's memory to a buffer, from the start of one of its planes on. An element that wants to write
/// to it gets a copy.
void append_memory(GstBuffer* buffer, const ImagePlane& from, std::size_t length,
                   const std::shared_ptr<const Image>& picture) {
  using Owner = std::shared_ptr<const Image>;
  const GDestroyNotify release = [](gpointer owner) { delete static_cast<Owner*>(owner); };
  if (from.dmabuf < 0) {
    gst_buffer_append_memory(buffer, gst_memory_new_wrapped(GST_MEMORY_FLAG_READONLY, from.bytes.data(), length, 0,
                                                            length, new Owner(picture), release));
    return;
  }
  GstAllocator* allocator = gst_dmabuf_allocator_new();
  GstMemory* memory = gst_dmabuf_allocator_alloc_with_flags(allocator, from.dmabuf, from.offset + length,
                                                            GST_FD_MEMORY_FLAG_DONT_CLOSE);
  gst_object_unref(allocator);
  gst_memory_resize(memory, static_cast<gssize>(from.offset), length);
  GST_MINI_OBJECT_FLAG_SET(memory, GST_MEMORY_FLAG_READONLY);
  gst_mini_object_set_qdata(GST_MINI_OBJECT(memory), g_quark_from_static_string("chorus-picture"), new Owner(picture),
                            release);
  gst_buffer_append_memory(buffer, memory);
}

bool is_in_one_dmabuf(std::span<const ImagePlane> planes) {
  const auto shares = [&](const ImagePlane& plane) { return plane.dmabuf == planes.front().dmabuf; };
  return planes.front().dmabuf >= 0 && std::ranges::all_of(planes, shares) &&
         std::ranges::is_sorted(planes, {}, &ImagePlane::offset);
}

}  // namespace

bool has_default_strides(const Image& picture, const GstVideoInfo& info) {
  // The default strides are multiples of four bytes. At other widths they add padding, which a packed image lacks.
  return picture.packed() && picture.format().bytes() == info.size;
}

Owned<GstBuffer> wrap_in_buffer(const std::shared_ptr<const Image>& picture, const GstVideoInfo& info) {
  Owned<GstBuffer> buffer(gst_buffer_new());
  if (has_default_strides(*picture, info)) {
    append_memory(buffer.get(), picture->planes().front(), info.size, picture);
    return buffer;
  }
  std::array<gsize, GST_VIDEO_MAX_PLANES> offsets{};
  std::array<gint, GST_VIDEO_MAX_PLANES> strides{};
  const std::span<const ImagePlane> planes = picture->planes();
  // An encoder that takes one buffer for all planes imports only one piece of memory.
  const bool joined = is_in_one_dmabuf(planes);
  for (std::size_t plane = 0; plane < planes.size(); ++plane) {
    offsets[plane] = joined ? planes[plane].offset - planes.front().offset : gst_buffer_get_size(buffer.get());
    strides[plane] = static_cast<gint>(planes[plane].stride);
    if (!joined) {
      append_memory(buffer.get(), planes[plane], planes[plane].bytes.size(), picture);
    }
  }
  if (joined) {
    append_memory(buffer.get(), planes.front(), offsets[planes.size() - 1] + planes.back().bytes.size(), picture);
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
