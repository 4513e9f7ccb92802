#include "hw/src/gstreamer/launch.hpp"
#ifdef CHORUS_WITH_GSTREAMER

#include <span>

#include "chorus/core/error.hpp"
#include "core/internal/base/text.hpp"

namespace chorus {
namespace {

std::string take_message(GError* error) {
  std::string message = printable(error->message);
  g_error_free(error);
  return message;
}

void rewrite_element(GstElement* element, const std::function<std::string(const std::string&)>& rewrite) {
  guint count = 0;
  GParamSpec** properties = g_object_class_list_properties(G_OBJECT_GET_CLASS(element), &count);
  for (const GParamSpec* property : std::span(properties, count)) {
    if (property->value_type == G_TYPE_STRING && (property->flags & G_PARAM_READWRITE) == G_PARAM_READWRITE) {
      gchar* value = nullptr;
      g_object_get(element, property->name, &value, nullptr);
      const std::string old = value != nullptr ? value : "";
      g_free(value);
      if (const std::string changed = rewrite(old); changed != old) {
        g_object_set(element, property->name, changed.c_str(), nullptr);
      }
    }
  }
  g_free(properties);
}

}  // namespace

Launch::Launch(const std::string& description) {
  GError* error = nullptr;
  if (gst_init_check(nullptr, nullptr, &error) != 0) {
    GstElement* made = gst_parse_launch_full(description.c_str(), nullptr, GST_PARSE_FLAG_FATAL_ERRORS, &error);
    pipeline_.reset(made != nullptr ? GST_ELEMENT(gst_object_ref_sink(made)) : nullptr);
  }
  if (error != nullptr || !pipeline_) {
    throw InputError("GStreamer says: " + (error != nullptr ? take_message(error) : "empty pipeline"));
  }
}

Owned<GstElement> Launch::element(const char* name) const {
  return Owned<GstElement>(gst_bin_get_by_name(GST_BIN(get()), name));
}

Owned<GstPad> Launch::pad(const char* element_name, const char* pad_name) const {
  return Owned<GstPad>(gst_element_get_static_pad(element(element_name).get(), pad_name));
}

void Launch::for_each_element(std::function<void(GstElement*)> visit) const {
  const auto visit_item = [](const GValue* item, gpointer visitor) {
    (*static_cast<decltype(visit)*>(visitor))(static_cast<GstElement*>(g_value_get_object(item)));
  };
  GstIterator* elements = gst_bin_iterate_recurse(GST_BIN(get()));
  gst_iterator_foreach(elements, visit_item, &visit);
  gst_iterator_free(elements);
}

void Launch::rewrite_texts(const std::function<std::string(const std::string&)>& rewrite) const {
  for_each_element([&](GstElement* element) { rewrite_element(element, rewrite); });
}

Launch::BusStatus Launch::poll_bus(GstClockTime wait) const {
  const Owned<GstBus> bus(gst_element_get_bus(get()));
  const Owned<GstMessage> message(
      gst_bus_timed_pop_filtered(bus.get(), wait, static_cast<GstMessageType>(GST_MESSAGE_ERROR | GST_MESSAGE_EOS)));
  if (!message || message->type == GST_MESSAGE_EOS) {
    return {message != nullptr};
  }
  GError* error = nullptr;
  gst_message_parse_error(message.get(), &error, nullptr);
  return {true, take_message(error)};
}

}  // namespace chorus

#endif
