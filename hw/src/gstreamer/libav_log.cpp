#include "hw/src/gstreamer/libav_log.hpp"
#ifdef CHORUS_WITH_GSTREAMER

#include <algorithm>
#include <array>
#include <mutex>
#include <string_view>

#include <gst/gst.h>

namespace chorus {
namespace {

// libav also logs errors that cost no pixel, as for a camera's private SEI. So only these count.
constexpr std::array<std::string_view, 17> libav_words_of_damage{"concealing ",
                                                                 "error while decoding MB",
                                                                 "decode_slice_header error",
                                                                 "Invalid NAL unit size",
                                                                 "Error splitting the",
                                                                 "Error parsing NAL unit",
                                                                 "invalid undecodable NALU",
                                                                 "cu_qp_delta",
                                                                 "CABAC_MAX_BIN",
                                                                 "Two slices reporting",
                                                                 "header damaged",
                                                                 "Error at MB",
                                                                 "ac-tex damaged",
                                                                 "CRC mismatch",
                                                                 "bytestream end mismatch",
                                                                 "error y=",
                                                                 "overread "};
constexpr std::array<std::string_view, 3> libav_words_of_lack{"Frame num gap", "Missing reference picture",
                                                              "Could not find ref with POC"};

std::weak_ptr<LibavListener>& libav_listener_of_thread() {
  thread_local std::weak_ptr<LibavListener> listener;
  return listener;
}

void tell_libav_listener(GstDebugMessage* message) {
  const std::shared_ptr<LibavListener> listener = libav_listener_of_thread().lock();
  const gchar* text = listener ? gst_debug_message_get(message) : nullptr;
  if (text == nullptr) {
    return;
  }
  const auto is_said = [line = std::string_view(text)](std::string_view words) {
    return line.find(words) != std::string_view::npos;
  };
  if (std::ranges::any_of(libav_words_of_damage, is_said)) {
    listener->on_damage();
  } else if (std::ranges::any_of(libav_words_of_lack, is_said)) {
    listener->on_lacking_reference();
  }
}

void on_gstreamer_log(GstDebugCategory* category, GstDebugLevel level, const gchar* file, const gchar* function,
                      gint line, GObject* object, GstDebugMessage* message, gpointer prints) {
  if (std::string_view(gst_debug_category_get_name(category)) != "libav") {
    if (*static_cast<const bool*>(prints)) {
      gst_debug_log_default(category, level, file, function, line, object, message, nullptr);
    }
  } else if (*file == '\0') {  // The plug-in's own lines name their file.
    tell_libav_listener(message);
  }
}

void tap_libav_log() {
  // GStreamer's own logger would print all that is now logged, so it is called from here, unless a log was asked for.
  static bool prints = false;
  // The parentheses get round macros of these names, which are not valid C++. Null stands for the default logger.
  prints = g_getenv("GST_DEBUG") == nullptr && (gst_debug_remove_log_function)(nullptr) > 0;
  (gst_debug_add_log_function)(on_gstreamer_log, &prints, nullptr);
  gst_debug_set_threshold_for_name("libav", GST_LEVEL_DEBUG);
}

}  // namespace

void listen_to_libav(std::weak_ptr<LibavListener> listener) {
  static std::once_flag tapped;
  std::call_once(tapped, tap_libav_log);
  libav_listener_of_thread() = std::move(listener);
}

}  // namespace chorus

#endif
