#include "hw/src/gstreamer/colour_tags.hpp"
#ifdef CHORUS_WITH_GSTREAMER

#include <fmt/format.h>

#include "hw/src/gstreamer/launch.hpp"

namespace chorus {
namespace {

/// Nothing if Chorus has no such curve.
std::optional<Transfer> transfer_of_tag(GstVideoTransferFunction tag) {
  switch (tag) {
    case GST_VIDEO_TRANSFER_GAMMA10:
      return Transfer::linear;
    case GST_VIDEO_TRANSFER_ARIB_STD_B67:
      return Transfer::hlg;
    case GST_VIDEO_TRANSFER_SMPTE2084:
      return Transfer::pq;
    case GST_VIDEO_TRANSFER_GAMMA18:
    case GST_VIDEO_TRANSFER_GAMMA20:
    case GST_VIDEO_TRANSFER_GAMMA28:
    case GST_VIDEO_TRANSFER_LOG100:
    case GST_VIDEO_TRANSFER_LOG316:
      return std::nullopt;
    default:
      return Transfer::srgb;
  }
}

std::optional<Primaries> primaries_of_tag(GstVideoColorPrimaries tag) {
  switch (tag) {
    case GST_VIDEO_COLOR_PRIMARIES_BT2020:
      return Primaries::bt2020;
    case GST_VIDEO_COLOR_PRIMARIES_SMPTEEG432:
      return Primaries::p3;
    case GST_VIDEO_COLOR_PRIMARIES_BT470M:
    case GST_VIDEO_COLOR_PRIMARIES_FILM:
    case GST_VIDEO_COLOR_PRIMARIES_ADOBERGB:
    case GST_VIDEO_COLOR_PRIMARIES_SMPTEST428:
    case GST_VIDEO_COLOR_PRIMARIES_SMPTERP431:
      return std::nullopt;
    default:
      return Primaries::bt709;
  }
}

std::string name_of_tag(GType type, int value) {
  auto* values = static_cast<GEnumClass*>(g_type_class_ref(type));
  const GEnumValue* found = g_enum_get_value(values, value);
  std::string name = found != nullptr ? found->value_nick : "unknown";
  g_type_class_unref(values);
  return name;
}

GstVideoColorMatrix usual_matrix(const GstVideoColorimetry& tags, bool is_hdr, int height) {
  constexpr int tallest_standard_definition = 576;
  if (is_hdr || tags.primaries == GST_VIDEO_COLOR_PRIMARIES_BT2020) {
    return GST_VIDEO_COLOR_MATRIX_BT2020;
  }
  // Full range without a matrix is JPEG's, as ffmpeg writes and reads it.
  return height <= tallest_standard_definition || tags.range == GST_VIDEO_COLOR_RANGE_0_255
             ? GST_VIDEO_COLOR_MATRIX_BT601
             : GST_VIDEO_COLOR_MATRIX_BT709;
}

void complete_yuv_tags(GstVideoColorimetry& tags, const ColourKeys& keys, int height) {
  const std::optional<Transfer> transfer = keys.transfer ? keys.transfer : transfer_of_tag(tags.transfer);
  const bool is_hdr = transfer == Transfer::hlg || transfer == Transfer::pq;
  if (keys.matrix != ColourKeys::Matrix::tagged) {
    tags.matrix = keys.matrix == ColourKeys::Matrix::bt601   ? GST_VIDEO_COLOR_MATRIX_BT601
                  : keys.matrix == ColourKeys::Matrix::bt709 ? GST_VIDEO_COLOR_MATRIX_BT709
                                                             : GST_VIDEO_COLOR_MATRIX_BT2020;
  } else if (tags.matrix == GST_VIDEO_COLOR_MATRIX_UNKNOWN || tags.matrix == GST_VIDEO_COLOR_MATRIX_RGB) {
    tags.matrix = usual_matrix(tags, is_hdr, height);
  }
  const bool limited = keys.limited.value_or(tags.range != GST_VIDEO_COLOR_RANGE_0_255);
  tags.range = limited ? GST_VIDEO_COLOR_RANGE_16_235 : GST_VIDEO_COLOR_RANGE_0_255;
  if (tags.transfer == GST_VIDEO_TRANSFER_UNKNOWN) {
    tags.transfer = GST_VIDEO_TRANSFER_BT709;
  }
  if (tags.primaries == GST_VIDEO_COLOR_PRIMARIES_UNKNOWN) {
    tags.primaries = is_hdr ? GST_VIDEO_COLOR_PRIMARIES_BT2020 : GST_VIDEO_COLOR_PRIMARIES_BT709;
  }
}

}  // namespace

void retag_colours(GstPadProbeInfo* probe, const std::function<void(const GstCaps*, GstVideoColorimetry&)>& change) {
  GstEvent* event = gst_pad_probe_info_get_event(probe);
  if (event->type != GST_EVENT_CAPS) {
    return;
  }
  GstCaps* caps = nullptr;
  gst_event_parse_caps(event, &caps);
  GstVideoColorimetry old{};
  if (const gchar* text = gst_structure_get_string(gst_caps_get_structure(caps, 0), "colorimetry")) {
    gst_video_colorimetry_from_string(&old, text);
  }
  GstVideoColorimetry tags = old;
  change(caps, tags);
  if (tags.range != old.range || tags.matrix != old.matrix || tags.transfer != old.transfer ||
      tags.primaries != old.primaries) {
    const Owned<GstCaps> changed(gst_caps_copy(caps));
    if (const std::string text = take_string(gst_video_colorimetry_to_string(&tags)); text.empty()) {
      gst_structure_remove_field(gst_caps_get_structure(changed.get(), 0), "colorimetry");
    } else {
      gst_caps_set_simple(changed.get(), "colorimetry", G_TYPE_STRING, text.c_str(), nullptr);
    }
    replace_event(probe, gst_event_new_caps(changed.get()));
  }
}

void complete_colour_tags(GstPad* pad, const ColourKeys& keys) {
  add_probe(pad, GST_PAD_PROBE_TYPE_EVENT_DOWNSTREAM, [keys](GstPad* /*pad*/, GstPadProbeInfo* probe) {
    retag_colours(probe, [&](const GstCaps* caps, GstVideoColorimetry& tags) {
      if (GstVideoInfo info{}; gst_video_info_from_caps(&info, caps) != 0 && GST_VIDEO_INFO_IS_YUV(&info)) {
        complete_yuv_tags(tags, keys, info.height);
      }
    });
    return GST_PAD_PROBE_OK;
  });
}

SignalColours signal_colours_of(const GstVideoColorimetry& tags, const ColourKeys& keys,
                                std::vector<std::string>& warnings) {
  const std::optional<Transfer> transfer = keys.transfer ? keys.transfer : transfer_of_tag(tags.transfer);
  const std::optional<Primaries> primaries = keys.primaries ? keys.primaries : primaries_of_tag(tags.primaries);
  if (!transfer) {
    warnings.push_back(
        fmt::format("has video with the transfer curve {}, which is not honoured: it is taken as sRGB, unless "
                    "source.transfer names another",
                    name_of_tag(GST_TYPE_VIDEO_TRANSFER_FUNCTION, tags.transfer)));
  }
  if (!primaries) {
    warnings.push_back(
        fmt::format("has video with the primaries {}, which are not honoured: they are taken as BT.709's, unless "
                    "source.primaries names others",
                    name_of_tag(GST_TYPE_VIDEO_COLOR_PRIMARIES, tags.primaries)));
  }
  return {transfer.value_or(Transfer::srgb), primaries.value_or(Primaries::bt709)};
}

}  // namespace chorus

#endif
