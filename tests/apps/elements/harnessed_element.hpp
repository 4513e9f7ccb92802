#pragma once

#include <future>
#include <thread>

#include <fmt/format.h>
#include <gst/check/gstharness.h>

#include "apps/gstreamer/src/elements.hpp"
#include "chorus/hw/pictures.hpp"
#include "hw/internal/canvas.hpp"
#include "hw/internal/gst_frames.hpp"
#include "hw/internal/gst_pictures.hpp"
#include "tests/support/checks.hpp"
#include "tests/support/scenes.hpp"

namespace chorus::test {

inline constexpr Size pad_frame{64, 48};
inline constexpr ImageFormat pad_format{.layout = PixelLayout::nv12, .size = pad_frame, .encoding = {false, true}};
inline constexpr GstClockTime pad_period = 40 * GST_MSECOND;
inline constexpr std::array<const char*, 2> pad_cameras{"left", "front_right"};

/// Two cameras without sources, whose frames overlap whole. Its view is their two tiles.
inline constexpr std::string_view twin_pads = R"(
[group]
mode = "stitch"
overlap = [{ cameras = ["left", "front_right"], rectangles = [[0, 0, 64, 48], [0, 0, 64, 48]] }]
[[camera]]
name = "left"
[[camera]]
name = "front_right"
)";

inline void use_elements() {
  gst_init(nullptr, nullptr);
  // A misuse of GStreamer, such as events out of order, ends the test.
  g_log_set_always_fatal(static_cast<GLogLevelFlags>(G_LOG_LEVEL_CRITICAL | G_LOG_LEVEL_WARNING));
  static const bool registered = register_elements(nullptr) != 0;
  REQUIRE(registered);
}

/// An even colour with a gentle slope, so that it shows which way up it is.
[[nodiscard]] inline Image pad_picture(Rgb light, const ImageFormat& format = pad_format) {
  Image picture(format);
  convert_pixels(painted(format.size, [&](float u, float v) { return light * (0.8F + 0.3F * u + 0.1F * v); }), picture);
  return picture;
}

/// A buffer that has come out of an element.
struct Pulled {
  Image picture;
  GstClockTime time = 0;
  GstClockTime duration = 0;

  /// In EV, of green in the middle of a part of the picture.
  [[nodiscard]] double level(float left = 0, float right = 1) const {
    return std::log2(mean_light(picture, left, 0, right, 1).g);
  }
};

enum class Upstream { live, files };

/// An element between harnesses, one for each camera, with a bus and a clock that only the test moves.
class HarnessedElement {
 public:
  HarnessedElement(const char* factory, Upstream upstream, std::string_view rig = twin_pads,
                   std::span<const char* const> cameras = pad_cameras,
                   const std::vector<std::pair<const char*, const char*>>& properties = {}) {
    use_elements();
    element_.reset(GST_ELEMENT_CAST(gst_object_ref_sink(gst_element_factory_make(factory, nullptr))));
    bus_.reset(gst_bus_new());
    clock_.reset(gst_test_clock_new());
    gst_element_set_bus(element(), bus_.get());
    set("rig", folder_.write("rig.toml", rig).c_str());
    for (const auto& [name, value] : properties) {
      set(name, value);
    }
    const bool matches = factory == std::string_view("chorusmatch");
    for (const char* camera : cameras) {
      const std::string source = fmt::format("src_{}", camera);
      GstHarness* harness = gst_harness_new_with_element(element(), fmt::format("sink_{}", camera).c_str(),
                                                         matches              ? source.c_str()
                                                         : harnesses_.empty() ? "src"
                                                                              : nullptr);
      gst_harness_set_live(harness, static_cast<gboolean>(upstream == Upstream::live));
      harnesses_.push_back(harness);
    }
    gst_element_set_clock(element(), clock_.get());
  }
  ~HarnessedElement() {
    gst_element_set_state(element(), GST_STATE_NULL);
    std::ranges::for_each(harnesses_, gst_harness_teardown);
    gst_bus_set_flushing(bus_.get(), TRUE);
  }
  HarnessedElement(const HarnessedElement&) = delete;
  HarnessedElement& operator=(const HarnessedElement&) = delete;

  [[nodiscard]] GstElement* element() const { return element_.get(); }
  [[nodiscard]] GstHarness* operator[](std::size_t camera) const { return harnesses_.at(camera); }
  void set(const char* property, const char* value) const {
    gst_util_set_object_arg(reinterpret_cast<GObject*>(element()), property, value);
  }

  /// Sends caps, and a segment.
  void describe(std::size_t camera, const ImageFormat& format = pad_format, int fps = 25) const {
    GstVideoInfo info = video_info_of(format);
    info.fps_n = fps;
    gst_harness_set_src_caps((*this)[camera], gst_video_info_to_caps(&info));
  }
  void describe_all() const {
    for (std::size_t camera = 0; camera < harnesses_.size(); ++camera) {
      describe(camera);
    }
  }
  void send(std::size_t camera, GstEvent* event) const { CHECK(gst_harness_push_event((*this)[camera], event) != 0); }
  void send_segment(std::size_t camera, GstClockTime start = 0) const {
    GstSegment segment{};
    gst_segment_init(&segment, GST_FORMAT_TIME);
    segment.start = segment.time = start;
    send(camera, gst_event_new_segment(&segment));
  }

  /// On a thread of its own, as in a pipeline. The buffer has the picture's strides.
  [[nodiscard]] std::future<GstFlowReturn> push(std::size_t camera, Image picture, GstClockTime time) const {
    const GstVideoInfo info = video_info_of(picture.format());
    GstBuffer* buffer = wrap_in_buffer(std::make_shared<const Image>(std::move(picture)), info).release();
    buffer->pts = time;
    buffer->duration = pad_period;
    return std::async(std::launch::async, gst_harness_push, (*this)[camera], buffer);
  }
  /// A grey frame for each camera, the second of them an EV brighter. Returns once both have been taken.
  void push_pair(GstClockTime time, GstClockTime second_time) const {
    std::array flows{push(0, pad_picture(Rgb::all(0.1F)), time), push(1, pad_picture(Rgb::all(0.2F)), second_time)};
    for (std::future<GstFlowReturn>& flow : flows) {
      CHECK_EQ(flow.get(), GST_FLOW_OK);
    }
  }
  void push_pair(GstClockTime time) const { push_pair(time, time); }

  [[nodiscard]] Pulled pull(std::size_t output = 0) const {
    const Owned<GstBuffer> buffer(gst_harness_pull((*this)[output]));
    REQUIRE(buffer);
    const Owned<GstCaps> caps(gst_pad_get_current_caps((*this)[output]->sinkpad));
    return {*FrameReader(caps.get()).frame_of(buffer.get()), buffer->pts, buffer->duration};
  }
  /// The types of the events that have come out, with spaces between them. It waits for one of the type `last`.
  [[nodiscard]] std::string events_until(GstEventType last, std::size_t output = 0) const {
    std::string types;
    for (GstEventType type = GST_EVENT_UNKNOWN; type != last;) {
      const Owned<GstEvent> event(gst_harness_pull_event((*this)[output]));
      REQUIRE(event);
      type = event->type;
      types += fmt::format("{}{}", types.empty() ? "" : " ", gst_event_type_get_name(type));
    }
    return types;
  }

  /// Waits until the element waits for the clock, and returns for when.
  [[nodiscard]] GstClockTime deadline() const {
    GstClockID wait = nullptr;
    gst_test_clock_wait_for_next_pending_id(test_clock(), &wait);
    const GstClockTime time = gst_clock_id_get_time(wait);
    gst_clock_id_unref(wait);
    return time;
  }
  /// Moves the clock on to the element's deadline, which must come to be that.
  void pass_deadline(GstClockTime expected) const {
    for (int tries = 0; deadline() != expected && tries < 5000; ++tries) {
      std::this_thread::sleep_for(std::chrono::milliseconds(2));
    }
    REQUIRE_EQ(deadline(), expected);
    gst_test_clock_set_time(test_clock(), expected);
    if (GstClockID passed = gst_test_clock_process_next_clock_id(test_clock())) {
      gst_clock_id_unref(passed);
    }
  }

  /// The notices, warnings and errors that have been posted since the last call, a line for each.
  [[nodiscard]] std::string messages() const {
    std::string lines;
    while (const Owned<GstMessage> message{gst_bus_pop(bus_.get())}) {
      GError* error = nullptr;
      if (gst_message_has_name(message.get(), "chorus-notice") != 0) {
        const GstStructure* fields = gst_message_get_structure(message.get());
        const char* camera = gst_structure_get_string(fields, "camera");
        lines +=
            fmt::format("{} {}\n", camera != nullptr ? camera : "the group", gst_structure_get_string(fields, "text"));
      } else if (message->type == GST_MESSAGE_ERROR || message->type == GST_MESSAGE_WARNING) {
        (message->type == GST_MESSAGE_ERROR ? gst_message_parse_error : gst_message_parse_warning)(message.get(),
                                                                                                   &error, nullptr);
        lines += fmt::format("{}: {}\n", gst_message_type_get_name(message->type), error->message);
        g_error_free(error);
      }
    }
    return lines;
  }

 private:
  [[nodiscard]] GstTestClock* test_clock() const { return reinterpret_cast<GstTestClock*>(clock_.get()); }

  Folder folder_;
  Owned<GstElement> element_;
  Owned<GstBus> bus_;
  Owned<GstClock> clock_;
  std::vector<GstHarness*> harnesses_;
};

}  // namespace chorus::test
