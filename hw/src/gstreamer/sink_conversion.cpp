#include "hw/src/gstreamer/sink_conversion.hpp"
#ifdef CHORUS_WITH_GSTREAMER

#include <gst/video/video.h>

#include "core/internal/colour/yuv.hpp"

namespace chorus {
namespace {

Owned<GstCaps> parsed_caps(const char* text) { return Owned<GstCaps>(gst_caps_from_string(text)); }

/// Whether pictures have the matrix and range that GStreamer gives to RGB when it converts it to unspecified YUV.
bool has_default_encoding(const ImageFormat& pictures) { return pictures.encoding == usual_encoding(pictures.size); }

/// Whether an element passes on whatever it gets without a header, so that its reader must know the format.
bool writes_bare_bytes(GstElement* element, GstPad* input) {
  const bool is_sink = element->numsrcpads == 0 && !is_made_by(element, "fakesink");
  const Owned<GstCaps> accepted(gst_pad_get_pad_template_caps(input));
  return (is_sink && gst_caps_is_any(accepted.get()) != 0) || is_made_by(element, "rtpvrawpay");
}

/// Whether an element writes bare pixels whose layout or encoding would depend on the camera.
bool loses_format(GstElement* element, const ImageFormat& pictures) {
  const Owned<GstPad> input(gst_element_get_static_pad(element, "sink"));
  if (!input || gst_pad_is_linked(input.get()) == 0 || !writes_bare_bytes(element, input.get())) {
    return false;
  }
  const Owned<GstCaps> offered(gst_pad_peer_query_caps(input.get(), nullptr));
  if (gst_caps_get_size(offered.get()) == 0) {
    return gst_caps_is_any(offered.get()) != 0;
  }
  const GstStructure* first = gst_caps_get_structure(offered.get(), 0);
  const auto names = [&](const char* field) { return gst_structure_get_string(first, field) != nullptr; };
  const bool settled = names("format") && (names("colorimetry") || has_default_encoding(pictures));
  return gst_structure_has_name(first, "video/x-raw") != 0 && !settled;
}

/// Whether an element encodes YUV into a stream whose readers would assume another matrix or range.
bool loses_encoding(GstElement* element, const ImageFormat& pictures) {
  GstElementFactory* factory = gst_element_get_factory(element);
  if (factory == nullptr || gst_element_factory_list_is_type(factory, GST_ELEMENT_FACTORY_TYPE_VIDEO_ENCODER) == 0) {
    return false;
  }
  const auto makes = [&](const char* media_types) {
    return gst_element_factory_can_src_any_caps(factory, parsed_caps(media_types).get()) != 0;
  };
  if (makes("image/jpeg")) {
    return pictures.encoding != YuvEncoding{.bt601 = true, .limited = false};
  }
  return !makes("video/x-h264; video/x-h265") && !has_default_encoding(pictures);
}

bool is_taken_from(GstPad* output, const char* caps) {
  const Owned<GstCaps> accepted(gst_pad_peer_query_caps(output, nullptr));
  return gst_caps_can_intersect(accepted.get(), parsed_caps(caps).get()) != 0;
}

}  // namespace

std::string conversion_for(const std::string& pipeline, const ImageFormat& pictures) {
  if (!pictures.is_yuv()) {
    return {};
  }
  const Launch launch("appsrc name=chorus ! " + pipeline);
  // A pipeline that refuses RGB has asked for the camera's YUV.
  const bool may_expect_rgb = is_taken_from(launch.pad("chorus", "src").get(), "video/x-raw,format=RGB");
  bool needs_rgb = false;
  launch.for_each_element([&](GstElement* element) {
    needs_rgb = needs_rgb || (may_expect_rgb && loses_format(element, pictures)) || loses_encoding(element, pictures);
  });
  return needs_rgb ? "videoconvert ! video/x-raw,format=RGB,colorimetry=sRGB ! videoconvert ! "
                   : std::string(plain_conversion);
}

// V4L2 encoders list few colorimetries, and most of those have video's transfer curve. Players treat that as sRGB's,
// and convert neither. So only the matrix and the range must be right.
std::string colorimetry_for(const Launch& launch, const GstCaps* pictures) {
  GstVideoInfo info{};
  if (!launch.element("chorus_conversion") || gst_video_info_from_caps(&info, pictures) == 0) {
    return {};
  }
  const Owned<GstCaps> accepted(gst_pad_peer_query_caps(launch.pad("chorus_conversion", "src").get(), nullptr));
  if (gst_caps_can_intersect(accepted.get(), pictures) != 0) {
    return {};
  }
  for (const auto& [transfer, primaries] : {std::pair{GST_VIDEO_TRANSFER_BT709, GST_VIDEO_COLOR_PRIMARIES_BT709},
                                            {GST_VIDEO_TRANSFER_BT601, GST_VIDEO_COLOR_PRIMARIES_SMPTE170M}}) {
    const GstVideoColorimetry alike{info.colorimetry.range, info.colorimetry.matrix, transfer, primaries};
    std::string name = take_string(gst_video_colorimetry_to_string(&alike));
    const Owned<GstCaps> caps(gst_caps_copy(pictures));
    gst_caps_set_simple(caps.get(), "colorimetry", G_TYPE_STRING, name.c_str(), nullptr);
    if (gst_caps_can_intersect(accepted.get(), caps.get()) != 0) {
      return name;
    }
  }
  return {};
}

bool converts_rgb_to(const std::string& pipeline, const ImageFormat& pictures) {
  const Launch launch("appsrc name=chorus ! " + pipeline);
  const Owned<GstPad> input(gst_pad_get_peer(launch.pad("chorus", "src").get()));
  const Owned<GstElement> first(input ? gst_pad_get_parent_element(input.get()) : nullptr);
  if (!first || !is_made_by(first.get(), "videoconvert")) {
    return false;
  }
  // Full range is misread too often, even where a stream states it.
  bool is_read_right = pictures.encoding.limited;
  launch.for_each_element([&](GstElement* element) {
    is_read_right = is_read_right && !loses_format(element, pictures) && !loses_encoding(element, pictures);
  });
  const Owned<GstPad> output(gst_element_get_static_pad(first.get(), "src"));
  return is_read_right && is_taken_from(output.get(), "video/x-raw,format={I420,NV12}") &&
         !is_taken_from(output.get(), "video/x-raw,format={RGB,BGR,RGBx,BGRx,RGBA,BGRA}");
}

}  // namespace chorus

#endif
