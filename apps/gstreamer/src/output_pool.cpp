#include "apps/gstreamer/src/output_pool.hpp"

#include "chorus/core/error.hpp"

namespace chorus {

OutputPool::OutputPool(GstPad* pad, const ImageFormat& format) : format_(format) {
  const Owned<GstCaps> caps(gst_pad_get_current_caps(pad));
  if (!caps || gst_video_info_from_caps(&info_, caps.get()) == 0) {
    throw Error("no format has been agreed with downstream");
  }
  const Owned<GstQuery> query(gst_query_new_allocation(caps.get(), TRUE));
  const bool answered = gst_pad_peer_query(pad, query.get()) != 0;
  const bool with_strides =
      answered && gst_query_find_allocation_meta(query.get(), GST_VIDEO_META_API_TYPE, nullptr) != 0;
  if (answered && gst_query_get_n_allocation_pools(query.get()) > 0) {
    GstBufferPool* offered = nullptr;
    guint size = 0;
    guint least = 0;
    guint most = 0;
    gst_query_parse_nth_allocation_pool(query.get(), 0, &offered, &size, &least, &most);
    pool_.reset(offered);
    if (pool_ && activate(caps.get(), size, least, most, with_strides)) {
      return;
    }
  }
  takes_any_buffer_ = with_strides;
  pool_.reset(gst_video_buffer_pool_new());
  if (!activate(caps.get(), 0, 0, 0, with_strides)) {
    throw Error("there is no memory for pictures");
  }
}

OutputPool::~OutputPool() { gst_buffer_pool_set_active(pool_.get(), FALSE); }

bool OutputPool::activate(GstCaps* caps, guint size, guint least, guint most, bool with_strides) {
  size = std::max(size, static_cast<guint>(info_.size));
  GstStructure* config = gst_buffer_pool_get_config(pool_.get());
  gst_buffer_pool_config_set_params(config, caps, size, least, most);
  if (with_strides) {
    gst_buffer_pool_config_add_option(config, GST_BUFFER_POOL_OPTION_VIDEO_META);
  }
  if (gst_buffer_pool_set_config(pool_.get(), config) == 0) {
    // A driver's pool answers with what it can do instead.
    config = gst_buffer_pool_get_config(pool_.get());
    if (gst_buffer_pool_config_validate_params(config, caps, size, least, most) == 0) {
      gst_structure_free(config);
      return false;
    }
    if (gst_buffer_pool_set_config(pool_.get(), config) == 0) {
      return false;
    }
  }
  return gst_buffer_pool_set_active(pool_.get(), TRUE) != 0;
}

Owned<GstBuffer> OutputPool::fill(const std::function<void(Image&)>& draw) {
  GstBuffer* acquired = nullptr;
  const GstFlowReturn flow = gst_buffer_pool_acquire_buffer(pool_.get(), &acquired, nullptr);
  if (flow == GST_FLOW_FLUSHING) {
    return nullptr;
  }
  if (flow != GST_FLOW_OK) {
    throw Error("downstream's pool gives no buffer");
  }
  Owned<GstBuffer> buffer(acquired);
  Image image = map_for_writing(buffer.get(), info_, format_);
  draw(image);
  return buffer;
}

}  // namespace chorus
