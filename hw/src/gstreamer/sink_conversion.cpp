#include "hw/src/gstreamer/sink_conversion.hpp"
#ifdef CHORUS_WITH_GSTREAMER

#include <string_view>

#include "hw/src/gstreamer/launch.hpp"

namespace chorus {
namespace {

bool is_made_by(GstElement* element, std::string_view factory_name) {
  GstElementFactory* factory = gst_element_get_factory(element);
  return factory != nullptr && factory_name == GST_OBJECT_NAME(factory);
}

/// Whether an element writes raw pixels without a header, in a layout that nothing ahead of it names.
bool dumps_unnamed_pixels(GstElement* element) {
  const Owned<GstPad> input(gst_element_get_static_pad(element, "sink"));
  if (!input || element->numsrcpads > 0 || !GST_OBJECT_FLAG_IS_SET(element, GST_ELEMENT_FLAG_SINK) ||
      is_made_by(element, "fakesink") || gst_pad_is_linked(input.get()) == 0) {
    return false;
  }
  const Owned<GstCaps> accepted(gst_pad_get_pad_template_caps(input.get()));
  const Owned<GstCaps> offered(gst_pad_peer_query_caps(input.get(), nullptr));
  if (gst_caps_is_any(accepted.get()) == 0 || gst_caps_is_empty(offered.get()) != 0) {
    return false;
  }
  if (gst_caps_is_any(offered.get()) != 0) {
    return true;
  }
  const GstStructure* first = gst_caps_get_structure(offered.get(), 0);
  return gst_structure_has_name(first, "video/x-raw") != 0 && gst_structure_get_string(first, "format") == nullptr;
}

/// Whether an element encodes YUV into a stream whose readers would assume another matrix or range.
bool loses_encoding(GstElement* element, YuvEncoding encoding) {
  GstElementFactory* factory = gst_element_get_factory(element);
  if (factory == nullptr || gst_element_factory_list_is_type(factory, GST_ELEMENT_FACTORY_TYPE_VIDEO_ENCODER) == 0) {
    return false;
  }
  const auto makes = [&](const char* media_types) {
    return gst_element_factory_can_src_any_caps(factory, Owned<GstCaps>(gst_caps_from_string(media_types)).get()) != 0;
  };
  constexpr YuvEncoding jpeg_encoding{.bt601 = true, .limited = false};
  return makes("image/jpeg") ? encoding != jpeg_encoding : !makes("video/x-h264; video/x-h265");
}

}  // namespace

std::string conversion_for(const std::string& pipeline, const ImageFormat& pictures) {
  if (!pictures.is_yuv()) {
    return {};
  }
  bool needs_rgb = false;
  Launch("appsrc ! " + pipeline).for_each_element([&](GstElement* element) {
    needs_rgb = needs_rgb || dumps_unnamed_pixels(element) || loses_encoding(element, pictures.encoding);
  });
  return needs_rgb ? "videoconvert ! video/x-raw,format=RGB,colorimetry=sRGB ! videoconvert ! " : "videoconvert ! ";
}

}  // namespace chorus

#endif
