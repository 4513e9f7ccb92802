#pragma once
#ifdef CHORUS_WITH_GSTREAMER

#include <functional>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "hw/internal/gst_owned.hpp"

namespace chorus {

[[nodiscard]] bool is_made_by(GstElement* element, std::string_view factory_name);
/// Whether an element's class, such as "Codec/Decoder/Video", has a word.
[[nodiscard]] bool is_of_class(GstElement* element, std::string_view word);
[[nodiscard]] bool has_property(GstElement* element, const char* name);

using Probe = std::function<GstPadProbeReturn(GstPad*, GstPadProbeInfo*)>;
inline constexpr auto buffers_and_events =
    static_cast<GstPadProbeType>(GST_PAD_PROBE_TYPE_BUFFER | GST_PAD_PROBE_TYPE_EVENT_DOWNSTREAM);
/// The pad keeps `probe`, and calls it on its streaming thread.
void add_probe(GstPad* pad, GstPadProbeType types, Probe probe);
/// The element keeps `visit`, and calls it with each pad that it adds.
void on_pad_added(GstElement* element, std::function<void(GstPad*)> visit);
/// In a probe: the buffer that came, or a shallow copy that takes its place, whose times and metadata can be changed.
[[nodiscard]] GstBuffer* writable_buffer(GstPadProbeInfo* probe);
/// In a probe: passes on another event in place of the one that came.
void replace_event(GstPadProbeInfo* probe, GstEvent* event);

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
  /// Also visits those that are added later, on the thread that adds them. Call it before the pipeline starts.
  void for_each_element_ever(std::function<void(GstElement*)> visit) const;
  [[nodiscard]] bool contains(std::string_view factory_name) const;

  /// Rewrites every string property of every element. File names are set this way, so that they are never parsed.
  void rewrite_texts(const std::function<std::string(const std::string&)>& rewrite) const;

  struct BusStatus {
    bool ended = false;  ///< By the end of the stream, or by an error.
    std::string error;   ///< With the element, its file or address, and the likely cause.
  };
  /// Empties the bus, after waiting up to `wait` for the end of the stream or an error.
  [[nodiscard]] BusStatus poll_bus(GstClockTime wait = 0) const;

 private:
  Owned<GstElement> pipeline_;
  mutable std::vector<std::string> lacking_decoders_;  ///< Their media types. The bus tells of them ahead of the error.
};

}  // namespace chorus

#endif
