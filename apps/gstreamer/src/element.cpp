#include "apps/gstreamer/src/element.hpp"

#include "chorus/core/error.hpp"

namespace chorus {
namespace {

GQuark type_quark() { return g_quark_from_static_string("chorus-type"); }

void post_message(GstElement* element, GstMessageType type, GQuark domain, int code, const std::string& text) {
  gst_element_message_full(element, type, domain, code, g_strdup(text.c_str()), nullptr, "chorus", "", 0);
}

}  // namespace

GType Element::register_type(const Type& type) {
  GTypeQuery parent{};
  g_type_query(type.parent, &parent);
  const GInstanceInitFunc fill_instance = [](GTypeInstance* instance, gpointer element_class) {
    const auto& own = *static_cast<const Type*>(g_type_get_qdata(G_TYPE_FROM_CLASS(element_class), type_quark()));
    g_object_set_data_full(reinterpret_cast<GObject*>(instance), own_key,
                           own.make(reinterpret_cast<GstElement*>(instance), own).release(),
                           [](gpointer made) { delete static_cast<Element*>(made); });
  };
  const GTypeInfo info{.class_size = static_cast<guint16>(parent.class_size),
                       .class_init = fill_class,
                       .class_data = &type,
                       .instance_size = static_cast<guint16>(parent.instance_size),
                       .instance_init = fill_instance};
  return g_type_register_static(type.parent, type.name, &info, G_TYPE_FLAG_FINAL);
}

void Element::fill_class(gpointer element_class, gpointer type) {
  g_type_set_qdata(G_TYPE_FROM_CLASS(element_class), type_quark(), type);
  const Type& own = *static_cast<const Type*>(type);
  auto* objects = static_cast<GObjectClass*>(element_class);
  objects->set_property = [](GObject* object, guint /*id*/, const GValue* value, GParamSpec* spec) {
    auto& self = of<Element>(object);
    self.properties_.set(spec->name, *value);
    self.properties_changed_ = true;
    self.attempt([&] { self.on_property(spec->name); });
  };
  objects->constructed = [](GObject* object) {
    static_cast<GObjectClass*>(g_type_class_peek_parent(G_OBJECT_GET_CLASS(object)))->constructed(object);
    of<Element>(object).on_constructed();
  };
  objects->get_property = [](GObject* object, guint /*id*/, GValue* value, GParamSpec* spec) {
    of<Element>(object).properties_.get(spec->name, *value);
  };
  guint id = 0;
  for (const Property& property : own.properties) {
    g_object_class_install_property(objects, ++id, param_spec_of(property));
  }

  auto* elements = static_cast<GstElementClass*>(element_class);
  gst_element_class_set_static_metadata(elements, own.title, own.category, own.description, "The Chorus project");
  for (GstPadTemplate* kind : own.make_pad_templates()) {
    gst_element_class_add_pad_template(elements, kind);
  }
  elements->change_state = change_state;
  elements->request_new_pad = [](GstElement* element, GstPadTemplate* kind, const gchar* name,
                                 const GstCaps* /*caps*/) {
    auto& self = of<Element>(element);
    try {
      return self.request_pad(kind, name);
    } catch (const std::exception& error) {
      // Whoever asked gets no pad, and the streams that run go on.
      self.post_warning(error.what());
      return static_cast<GstPad*>(nullptr);
    }
  };
  elements->release_pad = [](GstElement* element, GstPad* pad) { of<Element>(element).release_pad(pad); };
}

GstStateChangeReturn Element::change_state(GstElement* element, GstStateChange change) {
  auto& self = of<Element>(element);
  if (change == GST_STATE_CHANGE_READY_TO_PAUSED && !self.attempt([&] { self.start(); })) {
    self.stop();
    return GST_STATE_CHANGE_FAILURE;
  }
  if (change == GST_STATE_CHANGE_PAUSED_TO_PLAYING || change == GST_STATE_CHANGE_PLAYING_TO_PAUSED) {
    self.set_playing(change == GST_STATE_CHANGE_PAUSED_TO_PLAYING);
  }
  if (change == GST_STATE_CHANGE_PAUSED_TO_READY) {
    self.interrupt();
  }
  const auto* parent = static_cast<GstElementClass*>(g_type_class_peek_parent(G_OBJECT_GET_CLASS(element)));
  const GstStateChangeReturn result = parent->change_state(element, change);
  if (change == GST_STATE_CHANGE_PAUSED_TO_READY ||
      (change == GST_STATE_CHANGE_READY_TO_PAUSED && result == GST_STATE_CHANGE_FAILURE)) {
    self.interrupt();
    self.stop();
  } else if (change == GST_STATE_CHANGE_READY_TO_PAUSED) {
    self.on_paused();
  }
  return result;
}

bool Element::attempt(const std::function<void()>& work) const {
  try {
    work();
    return true;
  } catch (const InputError& error) {
    post_message(element_, GST_MESSAGE_ERROR, GST_RESOURCE_ERROR, GST_RESOURCE_ERROR_SETTINGS, error.what());
  } catch (const std::exception& error) {
    post_message(element_, GST_MESSAGE_ERROR, GST_STREAM_ERROR, GST_STREAM_ERROR_FAILED, error.what());
  }
  return false;
}

void Element::post_warning(const std::string& text) const {
  post_message(element_, GST_MESSAGE_WARNING, GST_RESOURCE_ERROR, GST_RESOURCE_ERROR_SETTINGS, text);
}

void Element::post_new_warnings(std::span<const std::string> warnings) {
  for (const std::string& warning : warnings) {
    if (posted_warnings_.insert(warning).second) {
      post_warning(warning);
    }
  }
}

void Element::post_notices(std::span<const Notice> notices, std::span<const std::string> cameras,
                           GstClockTime running_time) const {
  for (const Notice& notice : notices) {
    GstStructure* fields = gst_structure_new(
        "chorus-notice", "camera", G_TYPE_STRING, notice.camera ? cameras[*notice.camera].c_str() : nullptr, "text",
        G_TYPE_STRING, notice.text.c_str(), "running-time", G_TYPE_UINT64, running_time, nullptr);
    gst_element_post_message(element_, gst_message_new_element(GST_OBJECT_CAST(element_), fields));
  }
}

Rig Element::load_rig(const std::function<Rig(const std::vector<std::string>&)>& load) {
  properties_changed_ = false;
  applied_changes_ = rig_changes();
  posted_warnings_.clear();
  Rig rig = load(applied_changes_);
  properties_.show_keys_of(rig);
  return rig;
}

void Element::apply_properties(const std::function<Rig(const std::vector<std::string>&)>& apply) {
  if (!properties_changed_.exchange(false)) {
    return;
  }
  if (const std::vector<std::string> changes = rig_changes(); changes != std::exchange(applied_changes_, changes)) {
    try {
      properties_.show_keys_of(apply(changes));
    } catch (const InputError& error) {
      post_warning(std::string(error.what()) + "\nthe group keeps its settings");
    }
  }
}

std::optional<GstClockTime> Element::running_time_now() const {
  const GstClockTime time = gst_element_get_current_running_time(element_);
  return GST_CLOCK_TIME_IS_VALID(time) ? std::optional(time) : std::nullopt;
}

}  // namespace chorus
