#pragma once
#ifdef CHORUS_WITH_GSTREAMER

#include <memory>
#include <string>

#include <gst/gst.h>

#pragma GCC visibility push(default)
namespace chorus {

struct Unref {
  void operator()(GstElement* element) const { gst_object_unref(element); }
  void operator()(GstPad* pad) const { gst_object_unref(pad); }
  void operator()(GstQuery* query) const { gst_query_unref(query); }
  void operator()(GstBus* bus) const { gst_object_unref(bus); }
  void operator()(GstClock* clock) const { gst_object_unref(clock); }
  void operator()(GstBufferPool* pool) const { gst_object_unref(pool); }
  void operator()(GstSample* sample) const { gst_sample_unref(sample); }
  void operator()(GstBuffer* buffer) const { gst_buffer_unref(buffer); }
  void operator()(GstCaps* caps) const { gst_caps_unref(caps); }
  void operator()(GstEvent* event) const { gst_event_unref(event); }
  void operator()(GstMessage* message) const { gst_message_unref(message); }
};

template <typename T>
using Owned = std::unique_ptr<T, Unref>;

/// Frees a string that GLib has handed over. Null gives an empty one.
[[nodiscard]] std::string take_string(gchar* text);

}  // namespace chorus
#pragma GCC visibility pop

#endif
