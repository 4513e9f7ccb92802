#pragma once
#ifdef CHORUS_WITH_GSTREAMER

#include <functional>
#include <memory>
#include <string>

#include <gst/gst.h>

namespace chorus {

struct Unref {
  void operator()(GstElement* element) const { gst_object_unref(element); }
  void operator()(GstPad* pad) const { gst_object_unref(pad); }
  void operator()(GstQuery* query) const { gst_query_unref(query); }
  void operator()(GstBus* bus) const { gst_object_unref(bus); }
  void operator()(GstSample* sample) const { gst_sample_unref(sample); }
  void operator()(GstBuffer* buffer) const { gst_buffer_unref(buffer); }
  void operator()(GstCaps* caps) const { gst_caps_unref(caps); }
  void operator()(GstMessage* message) const { gst_message_unref(message); }
};

template <typename T>
using Owned = std::unique_ptr<T, Unref>;

/// A GStreamer pipeline. Destroying it stops it.
class Launch {
 public:
  /// Parses a description in the syntax of gst-launch-1.0. Throws `InputError`.
  explicit Launch(const std::string& description);
  ~Launch() { gst_element_set_state(pipeline_.get(), GST_STATE_NULL); }
  Launch(const Launch&) = delete;
  Launch& operator=(const Launch&) = delete;

  [[nodiscard]] GstElement* get() const { return pipeline_.get(); }
  [[nodiscard]] Owned<GstElement> element(const char* name) const;
  [[nodiscard]] Owned<GstPad> pad(const char* element_name, const char* pad_name) const;
  /// Also visits the elements within bins.
  void for_each_element(std::function<void(GstElement*)> visit) const;

  /// Rewrites every string property of every element. File names are set this way, so that they are never parsed.
  void rewrite_texts(const std::function<std::string(const std::string&)>& rewrite) const;

  struct BusStatus {
    bool ended = false;  ///< By the end of the stream, or by an error.
    std::string error;
  };
  /// Empties the bus, after waiting up to `wait` for the end of the stream or an error.
  [[nodiscard]] BusStatus poll_bus(GstClockTime wait = 0) const;

 private:
  Owned<GstElement> pipeline_;
};

}  // namespace chorus

#endif
