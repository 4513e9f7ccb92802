#pragma once
#ifdef CHORUS_WITH_GSTREAMER

#include <functional>
#include <memory>
#include <string>

#include <gst/gst.h>

namespace chorus {

struct Unref {
  void operator()(GstElement* element) const { gst_object_unref(element); }
  void operator()(GstBus* bus) const { gst_object_unref(bus); }
  void operator()(GstSample* sample) const { gst_sample_unref(sample); }
  void operator()(GstBuffer* buffer) const { gst_buffer_unref(buffer); }
  void operator()(GstCaps* caps) const { gst_caps_unref(caps); }
  void operator()(GstMessage* message) const { gst_message_unref(message); }
};

template <typename T>
using Owned = std::unique_ptr<T, Unref>;

/// A pipeline, which stops when it goes.
class Launch {
 public:
  /// Takes the text that gst-launch-1.0 does. Throws `InputError`.
  explicit Launch(const std::string& description);
  ~Launch() { gst_element_set_state(pipeline_.get(), GST_STATE_NULL); }
  Launch(const Launch&) = delete;
  Launch& operator=(const Launch&) = delete;

  [[nodiscard]] GstElement* get() const { return pipeline_.get(); }
  [[nodiscard]] Owned<GstElement> element(const char* name) const;

  /// Changes each property that is text. Names of files go in this way, so that they are never parsed.
  void rewrite_texts(const std::function<std::string(const std::string&)>& rewrite) const;

  struct News {
    bool ended = false;
    std::string error;
  };
  /// Empties the bus, after waiting that long for an end or an error.
  [[nodiscard]] News news(GstClockTime wait = 0) const;

 private:
  Owned<GstElement> pipeline_;
};

}  // namespace chorus

#endif
