#pragma once

#include <atomic>
#include <functional>
#include <optional>
#include <set>

#include "apps/gstreamer/src/properties.hpp"
#include "chorus/core/frame_set.hpp"
#include "hw/internal/gst_owned.hpp"

namespace chorus {

[[nodiscard]] inline GstClockTime to_clock_time(Seconds time) {
  return static_cast<GstClockTime>(to_duration(std::max(time, Seconds{})).count());
}

/// The C++ side of a GStreamer element. The element owns it.
class Element {
 public:
  /// What GStreamer is told of a type of element.
  struct Type {
    const char* name;
    GType parent;
    const char* title;
    const char* category;
    const char* description;
    std::vector<Property> properties;
    std::vector<GstPadTemplate*> (*make_pad_templates)();
    std::unique_ptr<Element> (*make)(GstElement*, const Type&);
  };

  /// The type must live for ever.
  [[nodiscard]] static GType register_type(const Type& type);
  template <typename Derived>
  [[nodiscard]] static std::unique_ptr<Element> make(GstElement* element, const Type& type) {
    return std::make_unique<Derived>(element, type);
  }
  /// For the callbacks of pads, whose parent is the element.
  template <typename Derived>
  [[nodiscard]] static Derived& of(void* element) {
    return static_cast<Derived&>(*static_cast<Element*>(g_object_get_data(static_cast<GObject*>(element), own_key)));
  }

  Element(GstElement* element, const Type& type) : element_(element), properties_(type.properties) {}
  virtual ~Element() = default;
  Element(const Element&) = delete;
  Element& operator=(const Element&) = delete;

 protected:
  [[nodiscard]] GstElement* element() const { return element_; }
  [[nodiscard]] PropertyValues& properties() { return properties_; }
  [[nodiscard]] const PropertyValues& properties() const { return properties_; }

  /// Once the element has been made, and knows its pads' templates.
  virtual void on_constructed() {}
  /// On the way from READY to PAUSED: before the pads start, when it may throw; and after that.
  virtual void start() = 0;
  virtual void on_paused() {}
  /// On the way back: before the pads stop, to free every thread that waits; and after that.
  virtual void interrupt() = 0;
  virtual void stop() = 0;
  virtual void set_playing(bool playing) = 0;

  virtual void on_property(std::string_view /*name*/) {}
  /// May throw.
  [[nodiscard]] virtual GstPad* request_pad(GstPadTemplate* /*kind*/, const char* /*name*/) { return nullptr; }
  virtual void release_pad(GstPad* /*pad*/) {}

  /// Posts what `work` throws as an error, since no exception may pass through GStreamer. Returns whether all was well.
  bool attempt(const std::function<void()>& work) const;
  void post_warning(const std::string& text) const;
  /// Those that have not been posted since the rig was loaded.
  void post_new_warnings(std::span<const std::string> warnings);
  /// As element messages named `chorus-notice`.
  void post_notices(std::span<const Notice> notices, std::span<const std::string> cameras,
                    GstClockTime running_time) const;

  /// Passes on the changes to the rig that the properties ask for, if they are not those last passed on or loaded.
  /// What `apply` refuses with an `InputError` is posted as a warning. Otherwise it returns the revised rig.
  void apply_properties(const std::function<Rig(const std::vector<std::string>&)>& apply);
  /// Has `load` read the rig with the changes that the properties ask for.
  Rig load_rig(const std::function<Rig(const std::vector<std::string>&)>& load);
  [[nodiscard]] virtual std::vector<std::string> rig_changes() const { return properties_.rig_changes(); }

  /// Nothing unless the element has a clock.
  [[nodiscard]] std::optional<GstClockTime> running_time_now() const;

 private:
  static constexpr const char* own_key = "chorus-element";

  static void fill_class(gpointer element_class, gpointer type);
  static GstStateChangeReturn change_state(GstElement* element, GstStateChange change);

  GstElement* element_;
  PropertyValues properties_;
  std::atomic<bool> properties_changed_ = false;
  std::vector<std::string> applied_changes_;
  std::set<std::string> posted_warnings_;
};

}  // namespace chorus
