#include "hw/src/gstreamer/error_messages.hpp"
#ifdef CHORUS_WITH_GSTREAMER

#include <algorithm>
#include <array>

#include <fmt/format.h>

#include "core/internal/base/text.hpp"

namespace chorus {
namespace {

constexpr const char* broken_connection =
    "the connection was probably refused or broken: check the address, the port and that the server runs";

struct PluginPackage {
  std::string_view name;
  std::string_view beginnings;  ///< Of the elements and media types that it brings. Each has a space on either side.
};

// Debian's names.
constexpr std::array plugin_packages{
    PluginPackage{"gstreamer1.0-libav",
                  " avdec_ avenc_ avmux_ avdemux_ video/x-h26 video/mpeg video/x-divx video/x-ffv video/x-prores "
                  "video/x-wmv video/x-huffyuv video/x-dv "},
    PluginPackage{"gstreamer1.0-plugins-ugly", " x264enc asfdemux mpeg2dec video/x-ms-asf "},
    PluginPackage{"gstreamer1.0-plugins-bad",
                  " h264parse h265parse jpegparse av1 vp9parse x265enc openh264 mpegts tsdemux tsparse srt rtmp hls "
                  "webrtc kmssink waylandsink v4l2sl vah26 vapostproc nvh26 y4mdec video/mpegts video/x-av1 "
                  "application/x-yuv4mpeg "},
    PluginPackage{"gstreamer1.0-plugins-good",
                  " v4l2 rtsp rtp udp soup jpeg png qt mp4mux matroska webm avi flv multi splitmux vp8 vp9 videoflip "
                  "videocrop autovideo image/jpeg image/png video/quicktime video/x-matroska video/webm "
                  "video/x-msvideo video/x-flv video/x-vp "},
    PluginPackage{"gstreamer1.0-plugins-base",
                  " app videoconvert videoscale videorate videotestsrc decodebin uridecodebin tcp rawvideoparse "
                  "compositor ogg theora "},
    PluginPackage{"gstreamer1.0-libcamera", " libcamerasrc "},
    PluginPackage{"gstreamer1.0-rtsp", " rtspclientsink "},
    PluginPackage{"gstreamer1.0-vaapi", " vaapi "},
    PluginPackage{"gstreamer1.0-gl", " gl "}};

/// The package with the longest beginning of a name, or nothing.
std::string_view package_for(std::string_view name) {
  for (std::size_t length = name.size(); length > 0; --length) {
    const std::string word = fmt::format(" {} ", name.substr(0, length));
    for (const PluginPackage& package : plugin_packages) {
      if (package.beginnings.find(word) != std::string_view::npos) {
        return package.name;
      }
    }
  }
  return {};
}

std::string text_property(GstElement* element, const char* name) {
  const GParamSpec* property = g_object_class_find_property(G_OBJECT_GET_CLASS(element), name);
  gchar* value = nullptr;
  if (property != nullptr && property->value_type == G_TYPE_STRING && (property->flags & G_PARAM_READABLE) != 0) {
    g_object_get(element, name, &value, nullptr);
  }
  return take_string(value);
}

std::string place_of_element(GstElement* element) {
  for (const char* property : {"location", "uri", "device", "host"}) {
    if (std::string place = text_property(element, property); !place.empty()) {
      return place;
    }
  }
  return {};
}

/// As the user would write it, such as `filesrc "a.mp4"`.
std::string element_with_place(GstElement* element) {
  GstElementFactory* factory = gst_element_get_factory(element);
  const std::string name = factory != nullptr ? GST_OBJECT_NAME(factory) : GST_OBJECT_NAME(element);
  const std::string place = place_of_element(element);
  return place.empty() ? name : fmt::format("{} \"{}\"", name, place);
}

/// An element that has no file or address of its own is named with that of the pipeline's source.
std::string element_with_origin(const Launch& launch, GstElement* element) {
  std::string origin;
  launch.for_each_element([&](GstElement* other) {
    if (is_of_class(other, "Source") && !place_of_element(other).empty()) {
      origin = " after " + element_with_place(other);
    }
  });
  return element_with_place(element) + (place_of_element(element).empty() ? origin : "");
}

std::string short_caps(const GstCaps* caps) {
  constexpr std::size_t most_letters = 240;
  std::string text = take_string(gst_caps_to_string(caps));
  for (const std::string_view type : {"(string)", "(int)", "(fraction)", "(boolean)"}) {
    for (std::size_t at = 0; (at = text.find(type, at)) != std::string::npos;) {
      text.erase(at, type.size());
    }
  }
  return text.size() > most_letters ? text.substr(0, most_letters) + "..." : text;
}

/// The format on the output of a demuxer that is not sound, or nothing.
std::string video_given_by(GstElement* element) {
  std::string given;
  const auto add = [](GstElement* /*element*/, GstPad* pad, gpointer text) -> gboolean {
    if (const Owned<GstCaps> caps{gst_pad_get_current_caps(pad)};
        caps && !short_caps(caps.get()).starts_with("audio/")) {
      *static_cast<std::string*>(text) = short_caps(caps.get());
    }
    return TRUE;
  };
  gst_element_foreach_src_pad(element, add, &given);
  return given;
}

std::string caps_taken_by(GstPad* input) {
  const Owned<GstElement> element(gst_pad_get_parent_element(input));
  return fmt::format("{} takes {}", element ? element_with_place(element.get()) : "what follows",
                     short_caps(Owned<GstCaps>(gst_pad_query_caps(input, nullptr)).get()));
}

/// Describes the link out of an element, if the element knows its own input but the next has agreed to no format.
std::string failed_link(GstElement* element) {
  const Owned<GstPad> input(gst_element_get_static_pad(element, "sink"));
  const Owned<GstPad> output(gst_element_get_static_pad(element, "src"));
  const Owned<GstPad> peer(output ? gst_pad_get_peer(output.get()) : nullptr);
  if (!peer || gst_pad_has_current_caps(peer.get()) != 0 || (input && gst_pad_has_current_caps(input.get()) == 0)) {
    return {};
  }
  Owned<GstCaps> given(gst_pad_get_current_caps(output.get()));
  if (!given) {
    given.reset(input ? gst_pad_get_current_caps(input.get()) : gst_pad_query_caps(output.get(), nullptr));
  }
  // A file's bytes have no caps to agree on.
  return gst_caps_is_any(given.get()) != 0 ? ""
                                           : fmt::format("{} has {}, but {}", element_with_place(element),
                                                         short_caps(given.get()), caps_taken_by(peer.get()));
}

std::string negotiation_cause(const Launch& launch, GstElement* stopped) {
  const std::string given = video_given_by(stopped);
  std::string link = given.empty() ? "" : "it gives " + given;
  launch.for_each_element([&](GstElement* element) {
    if (std::string failed = failed_link(element); !failed.empty()) {
      link = std::move(failed);
    }
  });
  return fmt::format(
      "two elements have no format in common (not-negotiated){}{}; check the caps, or add a parser, a "
      "decoder, videoconvert or videoscale between them",
      link.empty() ? "" : ": ", link);
}

std::string linking_cause(const Launch& launch, GstElement* stopped) {
  const std::string given = video_given_by(stopped);
  std::string cause =
      "nothing takes its stream (not-linked): " + (given.empty() ? "it has no video" : "it gives " + given);
  launch.for_each_element([&](GstElement* element) {
    if (const Owned<GstPad> input{gst_element_get_static_pad(element, "sink")};
        input && gst_pad_is_linked(input.get()) == 0) {
      cause += ", and " + caps_taken_by(input.get());
    }
  });
  return cause + "; check the codec and the caps of the elements after it";
}

std::string flow_cause(const Launch& launch, GstElement* element, GstFlowReturn flow) {
  if (flow == GST_FLOW_NOT_NEGOTIATED) {
    return negotiation_cause(launch, element);
  }
  if (flow == GST_FLOW_NOT_LINKED) {
    return linking_cause(launch, element);
  }
  if (is_of_class(element, "Network")) {
    return broken_connection;
  }
  return "the data is probably damaged, or not of the format that the elements after it expect";
}

std::string resource_cause(GstElement* element, int code) {
  if (code == GST_RESOURCE_ERROR_NOT_AUTHORIZED) {
    return "check the user name and the password";
  }
  if (code == GST_RESOURCE_ERROR_BUSY) {
    return "another program probably uses it";
  }
  if (code == GST_RESOURCE_ERROR_NO_SPACE_LEFT) {
    return "the disk is full";
  }
  if (is_of_class(element, "Network")) {
    return code == GST_RESOURCE_ERROR_NOT_FOUND ? "check the host's name and the path" : broken_connection;
  }
  if (code == GST_RESOURCE_ERROR_NOT_FOUND) {
    return "there is no such file or device";
  }
  return code == GST_RESOURCE_ERROR_SETTINGS ? "it does not support these settings or caps"
                                             : "check that it exists, and that this user may use it";
}

std::string likely_cause(const Launch& launch, GstElement* element, const GError& error,
                         std::span<const std::string> lacking_decoders) {
  const auto is = [&](GQuark domain, int code) { return error.domain == domain && error.code == code; };
  if (error.domain == GST_RESOURCE_ERROR) {
    return resource_cause(element, error.code);
  }
  if (is(GST_STREAM_ERROR, GST_STREAM_ERROR_TYPE_NOT_FOUND) || is(GST_STREAM_ERROR, GST_STREAM_ERROR_WRONG_TYPE)) {
    return "it is empty, or not a video";
  }
  if (!lacking_decoders.empty()) {
    const std::string& type = lacking_decoders.front();
    const std::string_view package = package_for(type);
    return package.empty() ? fmt::format("no plug-in reads {}, which may not be a video", type)
                           : fmt::format("no plug-in reads {}: install {}", type, package);
  }
  if (is(GST_CORE_ERROR, GST_CORE_ERROR_MISSING_PLUGIN) || is(GST_STREAM_ERROR, GST_STREAM_ERROR_CODEC_NOT_FOUND)) {
    return is_made_by(element, "decodebin") ? "it probably holds no video" : "a plug-in is not installed";
  }
  if (is(GST_CORE_ERROR, GST_CORE_ERROR_NEGOTIATION) || is(GST_STREAM_ERROR, GST_STREAM_ERROR_FORMAT)) {
    return negotiation_cause(launch, element);
  }
  if (is_of_class(element, "Demux")) {
    return "it is probably damaged or cut short, as when a recording was not closed";
  }
  return is_of_class(element, "Encoder") || is_of_class(element, "Mux")
             ? "it probably cannot take this size, format or rate, or these settings"
             : "the data is probably damaged, or of another format";
}

}  // namespace

std::string explain_parse_error(const GError& error) {
  std::string text = error.message;
  if (error.domain == GST_PARSE_ERROR && error.code == GST_PARSE_ERROR_NO_SUCH_ELEMENT) {
    const std::string_view package = package_for(std::string_view(text).substr(text.find('"') + 1));
    text += package.empty() ? "; check its spelling, and that its plug-in is installed"
                            : fmt::format("; check its spelling, or install {}", package);
  } else if (error.domain == GST_PARSE_ERROR && error.code == GST_PARSE_ERROR_LINK) {
    text += "; they have no format in common, so a parser, a decoder or videoconvert may be lacking between them";
  }
  return printable(hide_secrets(text));
}

std::string explain_error(const Launch& launch, GstMessage* message, std::span<const std::string> lacking_decoders) {
  GError* error = nullptr;
  gchar* debug_text = nullptr;
  gst_message_parse_error(message, &error, &debug_text);
  const std::unique_ptr<GError, decltype(&g_error_free)> owner(error, g_error_free);
  const std::string debug = take_string(debug_text);
  GstElement* element = GST_IS_ELEMENT(message->src) ? GST_ELEMENT(message->src) : launch.get();

  const GstStructure* details = nullptr;
  gst_message_parse_error_details(message, &details);
  if (int flow = 0; details != nullptr && gst_structure_get_int(details, "flow-return", &flow) != 0) {
    return printable(hide_secrets(fmt::format("the stream of {} has stopped: {}", element_with_origin(launch, element),
                                              flow_cause(launch, element, static_cast<GstFlowReturn>(flow)))));
  }
  // The first line for debugging is a place in GStreamer's source. The next often has the system's own words.
  std::string detail;
  if (const std::size_t line = debug.find('\n'); line != std::string::npos && error->domain == GST_RESOURCE_ERROR) {
    detail = ": " + debug.substr(line + 1, debug.find('\n', line + 1) - line - 1);
  }
  std::string_view text = error->message;
  text.remove_suffix(text.ends_with('.') ? 1 : 0);
  return printable(hide_secrets(fmt::format("{} ({}{}); {}", text, element_with_origin(launch, element), detail,
                                            likely_cause(launch, element, *error, lacking_decoders))));
}

std::string lacking_decoder(GstMessage* message) {
  if (gst_message_has_name(message, "missing-plugin") == 0) {
    return {};
  }
  const GValue* detail = gst_structure_get_value(gst_message_get_structure(message), "detail");
  const GstCaps* caps = detail != nullptr && GST_VALUE_HOLDS_CAPS(detail) ? gst_value_get_caps(detail) : nullptr;
  if (caps == nullptr || gst_caps_get_size(caps) == 0) {
    return {};
  }
  const std::string type = gst_structure_get_name(gst_caps_get_structure(caps, 0));
  return type.starts_with("video/") || type.starts_with("image/") || type.starts_with("application/") ? type : "";
}

}  // namespace chorus

#endif
