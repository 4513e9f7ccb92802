#include "hw/src/gstreamer/launch.hpp"
#ifdef CHORUS_WITH_GSTREAMER

#include <span>

#include "chorus/core/error.hpp"
#include "hw/src/gstreamer/error_messages.hpp"

namespace chorus {
namespace {

void rewrite_element(GstElement* element, const std::function<std::string(const std::string&)>& rewrite) {
  guint count = 0;
  GParamSpec** properties = g_object_class_list_properties(G_OBJECT_GET_CLASS(element), &count);
  for (const GParamSpec* property : std::span(properties, count)) {
    if (property->value_type == G_TYPE_STRING && (property->flags & G_PARAM_READWRITE) == G_PARAM_READWRITE) {
      gchar* value = nullptr;
      g_object_get(element, property->name, &value, nullptr);
      const std::string old = take_string(value);
      if (const std::string changed = rewrite(old); changed != old) {
        g_object_set(element, property->name, changed.c_str(), nullptr);
      }
    }
  }
  g_free(properties);
}

}  // namespace

std::string take_string(gchar* text) {
  const std::unique_ptr<gchar, decltype(&g_free)> owner(text, g_free);
  return text != nullptr ? text : "";
}

bool is_made_by(GstElement* element, std::string_view factory_name) {
  GstElementFactory* factory = gst_element_get_factory(element);
  return factory != nullptr && factory_name == GST_OBJECT_NAME(factory);
}

bool is_of_class(GstElement* element, std::string_view word) {
  const gchar* words = gst_element_get_metadata(element, GST_ELEMENT_METADATA_KLASS);
  return words != nullptr && std::string_view(words).find(word) != std::string_view::npos;
}

bool has_property(GstElement* element, const char* name) {
  return g_object_class_find_property(G_OBJECT_GET_CLASS(element), name) != nullptr;
}

void add_probe(GstPad* pad, GstPadProbeType types, Probe probe) {
  gst_pad_add_probe(
      pad, types,
      [](GstPad* at, GstPadProbeInfo* info, gpointer kept) { return (*static_cast<Probe*>(kept))(at, info); },
      new Probe(std::move(probe)), [](gpointer kept) { delete static_cast<Probe*>(kept); });
}

void on_pad_added(GstElement* element, std::function<void(GstPad*)> visit) {
  using Visit = decltype(visit);
  void (*on_added)(GstElement*, GstPad*, gpointer) = [](GstElement*, GstPad* pad, gpointer visitor) {
    (*static_cast<Visit*>(visitor))(pad);
  };
  g_signal_connect_data(
      element, "pad-added", G_CALLBACK(on_added), new Visit(std::move(visit)),
      [](gpointer visitor, GClosure*) { delete static_cast<Visit*>(visitor); }, GConnectFlags{});
}

GstBuffer* writable_buffer(GstPadProbeInfo* probe) {
  probe->data = gst_buffer_make_writable(gst_pad_probe_info_get_buffer(probe));
  return gst_pad_probe_info_get_buffer(probe);
}

void replace_event(GstPadProbeInfo* probe, GstEvent* event) {
  const Owned<GstEvent> old(gst_pad_probe_info_get_event(probe));
  gst_event_set_seqnum(event, gst_event_get_seqnum(old.get()));
  probe->data = event;
}

Launch::Launch(const std::string& description) {
  GError* error = nullptr;
  if (gst_init_check(nullptr, nullptr, &error) != 0) {
    GstElement* made = gst_parse_launch_full(description.c_str(), nullptr, GST_PARSE_FLAG_FATAL_ERRORS, &error);
    pipeline_.reset(made != nullptr ? GST_ELEMENT(gst_object_ref_sink(made)) : nullptr);
  }
  if (error != nullptr || !pipeline_) {
    const std::unique_ptr<GError, decltype(&g_error_free)> owner(error, g_error_free);
    throw InputError("GStreamer says: " + (error != nullptr ? explain_parse_error(*error) : "empty pipeline"));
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

void Launch::for_each_element_ever(std::function<void(GstElement*)> visit) const {
  using Visit = decltype(visit);
  for_each_element(visit);
  void (*on_added)(GstBin*, GstBin*, GstElement*, gpointer) =
      [](GstBin*, GstBin*, GstElement* added, gpointer visitor) { (*static_cast<Visit*>(visitor))(added); };
  g_signal_connect_data(
      get(), "deep-element-added", G_CALLBACK(on_added), new Visit(std::move(visit)),
      [](gpointer visitor, GClosure*) { delete static_cast<Visit*>(visitor); }, GConnectFlags{});
}

bool Launch::contains(std::string_view factory_name) const {
  bool found = false;
  for_each_element([&](GstElement* element) { found = found || is_made_by(element, factory_name); });
  return found;
}

void Launch::rewrite_texts(const std::function<std::string(const std::string&)>& rewrite) const {
  for_each_element([&](GstElement* element) { rewrite_element(element, rewrite); });
}

Launch::BusStatus Launch::poll_bus(GstClockTime wait) const {
  const Owned<GstBus> bus(gst_element_get_bus(get()));
  constexpr auto wanted = static_cast<GstMessageType>(GST_MESSAGE_ERROR | GST_MESSAGE_EOS | GST_MESSAGE_ELEMENT);
  while (const Owned<GstMessage> message{gst_bus_timed_pop_filtered(bus.get(), wait, wanted)}) {
    if (message->type == GST_MESSAGE_EOS) {
      return {true};
    }
    if (message->type == GST_MESSAGE_ERROR) {
      return {true, explain_error(*this, message.get(), lacking_decoders_)};
    }
    if (std::string media_type = lacking_decoder(message.get()); !media_type.empty()) {
      lacking_decoders_.push_back(std::move(media_type));
    }
    wait = wait == GST_CLOCK_TIME_NONE ? wait : 0;
  }
  return {};
}

}  // namespace chorus

#endif
