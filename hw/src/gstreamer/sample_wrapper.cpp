#include "hw/src/gstreamer/sample_wrapper.hpp"
#ifdef CHORUS_WITH_GSTREAMER

#include <algorithm>
#include <limits>

#include <gst/allocators/gstdmabuf.h>
#include <gst/video/video.h>

#include "chorus/core/error.hpp"
#include "hw/src/gstreamer/frame_conversion.hpp"

namespace chorus {
namespace {

/// The most buffers that a buffer's pool can have; 0 if it has no pool, or that states no limit.
int pool_limit(GstBuffer* buffer) {
  guint most = 0;
  if (buffer->pool != nullptr) {
    GstStructure* config = gst_buffer_pool_get_config(buffer->pool);
    gst_buffer_pool_config_get_params(config, nullptr, nullptr, nullptr, &most);
    gst_structure_free(config);
  }
  return static_cast<int>(most);
}

/// How many buffers like this one can be kept from their producer.
int spare_buffers(GstBuffer* buffer) {
  // One frame in the ISP and one that waits for it. That is half of the four that capture drivers usually get.
  constexpr int spare_in_a_device = 2;
  // One that is being filled, and one that waits to be taken.
  constexpr int needed_by_producer = 2;
  if (const int limit = pool_limit(buffer); limit > 0) {
    return std::min(limit - needed_by_producer, spare_in_a_device);
  }
  const bool on_heap = gst_memory_is_type(gst_buffer_peek_memory(buffer, 0), GST_ALLOCATOR_SYSMEM) != 0;
  return on_heap ? std::numeric_limits<int>::max() : spare_in_a_device;
}

}  // namespace

std::vector<ImagePlane> planes_of(const GstVideoFrame& frame, const ImageFormat& format) {
  std::vector<ImagePlane> planes;
  for (int plane = 0; plane < format.plane_count(); ++plane) {
    const auto stride = static_cast<std::size_t>(std::max(0, frame.info.stride[plane]));
    const std::size_t length = stride * (format.plane_rows(plane) - 1) + format.plane_row_bytes(plane);
    planes.push_back({{static_cast<std::uint8_t*>(frame.data[plane]), length}, stride});
    guint first = 0;
    guint count = 0;
    gsize skipped = 0;
    if (gst_buffer_find_memory(frame.buffer, frame.info.offset[plane], length, &first, &count, &skipped) != 0 &&
        count == 1) {
      if (GstMemory* memory = gst_buffer_peek_memory(frame.buffer, first); gst_is_dmabuf_memory(memory) != 0) {
        planes.back().dmabuf = gst_dmabuf_memory_get_fd(memory);
        planes.back().offset = memory->offset + skipped;
      }
    }
  }
  return planes;
}

SampleWrapper::SampleWrapper(const StreamFormat& stream, bool to_rgb) : format_(stream.format) {
  if (to_rgb || stream.colours != SignalColours{}) {
    converter_.emplace(stream.colours);
  }
}

std::shared_ptr<const Image> SampleWrapper::frame_of(GstSample* sample) const {
  if (sample == nullptr) {
    return nullptr;
  }
  GstBuffer* buffer = gst_sample_get_buffer(sample);
  GstVideoInfo info{};
  const auto mapping = std::make_shared<GstVideoFrame>();
  if (gst_video_info_from_caps(&info, gst_sample_get_caps(sample)) == 0 ||
      Size{info.width, info.height} != format_.size ||
      gst_video_frame_map(mapping.get(), &info, buffer, GST_MAP_READ) == 0) {
    return nullptr;
  }
  if (converter_) {
    const std::unique_ptr<GstVideoFrame, decltype(&gst_video_frame_unmap)> mapped(mapping.get(), gst_video_frame_unmap);
    return std::make_shared<const Image>(convert_to_srgb(*mapped, *converter_));
  }
  const bool can_keep = ++*wrapped_ <= spare_buffers(buffer);
  try {
    Image frame = Image::wrap(format_, planes_of(*mapping, format_), [mapping, wrapped = wrapped_] {
      gst_video_frame_unmap(mapping.get());
      --*wrapped;
    });
    return can_keep ? std::make_shared<const Image>(std::move(frame)) : std::make_shared<const Image>(frame);
  } catch (const InputError&) {
    return nullptr;  // Its strides cannot hold its rows.
  }
}

}  // namespace chorus

#endif
