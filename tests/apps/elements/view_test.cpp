#ifdef CHORUS_WITH_GSTREAMER

#include "tests/apps/elements/harnessed_element.hpp"
#include "tests/support/padded_images.hpp"
#include "tests/support/rigs.hpp"
#include "tests/support/views.hpp"

namespace chorus::test {
namespace {

/// The two tiles of the next view: `.` for a picture, and `/` for stripes. Then its time in milliseconds.
std::string next_tiles(const HarnessedElement& view) {
  const Pulled pulled = view.pull();
  const auto tile = [&](int x) { return is_striped(pulled.picture, x, 20) ? '/' : '.'; };
  return fmt::format("{}{} {}", tile(8), tile(72), pulled.time / GST_MSECOND);
}

void push_left_alone(const HarnessedElement& view, GstClockTime time) {
  CHECK_EQ(view.push(0, pad_picture(Rgb::all(0.1F)), time).get(), GST_FLOW_OK);
}

TEST_CASE("chorusview matches its streams, whatever their strides and colorimetry, in what downstream asks for") {
  const ImageFormat other{.layout = PixelLayout::yuyv, .size = pad_frame, .encoding = {true, false}};
  const std::vector<std::pair<const char*, ImageFormat>> cases{
      {"video/x-raw", {.layout = PixelLayout::nv12, .size = {128, 48}, .encoding = {true, true}}},
      {"video/x-raw,format=I420,colorimetry=bt709",
       {.layout = PixelLayout::i420, .size = {128, 48}, .encoding = {false, true}}},
      {"video/x-raw,width=257,height=96", {PixelLayout::rgb, {257, 96}}}};
  for (const auto& [caps, format] : cases) {
    const HarnessedElement view("chorusview", Upstream::files);
    gst_harness_set_sink_caps_str(view[0], caps);
    view.describe(0);
    view.describe(1, other);
    view.send_segment(0, 3 * GST_SECOND);
    constexpr Rgb orange{0.2F, 0.1F, 0.04F};
    const std::array flows{view.push(0, padded(pad_picture(orange)), 3080 * GST_MSECOND),
                           view.push(1, padded(pad_picture(orange * 2, other)), 85 * GST_MSECOND)};
    const Pulled pulled = view.pull();
    CHECK_EQ(to_string(pulled.picture.format()), to_string(format));
    CHECK_EQ(pulled.time, 80 * GST_MSECOND);
    CHECK_EQ(pulled.duration, pad_period);
    for (const float left : {0.01F, 0.51F}) {
      const Rgb shown = mean_light(pulled.picture, left, 0, left + 0.48F, 1) / orange;
      CHECK_NEAR(darkest(shown), std::sqrt(2), 0.15);
      CHECK_NEAR(brightest(shown), darkest(shown), 0.1);
    }
  }
}

TEST_CASE("chorusview says what to do if downstream takes no view") {
  const HarnessedElement view("chorusview", Upstream::files);
  gst_harness_set_sink_caps_str(view[0], "video/x-raw,framerate=60/1");
  view.describe_all();
  view.push_pair(0);
  std::array flows{view.push(0, pad_picture({}), pad_period), view.push(1, pad_picture({}), pad_period)};
  std::ranges::for_each(flows, &std::future<GstFlowReturn>::wait);
  CHECK_EQ(view.push(0, pad_picture({}), 2 * pad_period).get(), GST_FLOW_ERROR);
  CHECK_HAS(view.messages(), "put videoconvert or videorate behind chorusview");
}

TEST_CASE("a live view marks a stalled camera on its deadline, and goes on when all have stalled") {
  const HarnessedElement view("chorusview", Upstream::live);
  view.describe_all();
  gst_harness_set_upstream_latency(view[1], 20 * GST_MSECOND);
  CHECK_EQ(gst_harness_query_latency(view[0]), 60 * GST_MSECOND);
  view.push_pair(0);
  CHECK_EQ(next_tiles(view), ".. 0");
  push_left_alone(view, 40 * GST_MSECOND);
  view.pass_deadline(100 * GST_MSECOND);
  CHECK_EQ(next_tiles(view), "./ 40");
  push_left_alone(view, 80 * GST_MSECOND);
  CHECK_EQ(next_tiles(view), "./ 80");
  for (const GstClockTime time : {120, 160}) {
    view.pass_deadline((time + 60) * GST_MSECOND);
    CHECK_EQ(next_tiles(view), fmt::format("// {}", time));
  }
  CHECK_EQ(view.messages(),
           "front_right is late: its sets close without it\nleft is late: its sets close without it\n");

  // A frame from long ago is not shown. Its camera is waited for again.
  CHECK_EQ(view.push(1, pad_picture(Rgb::all(0.2F)), 100 * GST_MSECOND).get(), GST_FLOW_OK);
  push_left_alone(view, 200 * GST_MSECOND);
  view.pass_deadline(260 * GST_MSECOND);
  CHECK_EQ(next_tiles(view), "./ 200");
  CHECK_EQ(view.push(1, pad_picture(Rgb::all(0.2F)), 240 * GST_MSECOND).get(), GST_FLOW_OK);
  push_left_alone(view, 240 * GST_MSECOND);
  CHECK_EQ(next_tiles(view), ".. 240");
}

TEST_CASE("chorusview holds a slower camera between its frames, marks it after its end, and ends with the last") {
  const HarnessedElement view("chorusview", Upstream::files, twin_pads, pad_cameras, {{"timeout", "0"}});
  view.describe(0);
  view.describe(1, pad_format, 10);
  CHECK_EQ(view.push(1, pad_picture(Rgb::all(0.2F)), 0).get(), GST_FLOW_OK);
  view.send(1, gst_event_new_eos());
  for (const std::string expected : {".. 0", ".. 40", ".. 80", ".. 120", "./ 160"}) {
    push_left_alone(view, std::stoul(expected.substr(3)) * GST_MSECOND);
    CHECK_EQ(next_tiles(view), expected);
  }
  view.send(0, gst_event_new_eos());
  CHECK_EQ(view.events_until(GST_EVENT_EOS), "stream-start caps segment eos");
  CHECK_EQ(view.messages(), "");
}

TEST_CASE("a flush of one camera stays in chorusview, and one of all goes downstream") {
  const HarnessedElement view("chorusview", Upstream::files, twin_pads, pad_cameras, {{"timeout", "0"}});
  view.describe_all();
  view.push_pair(5 * GST_SECOND);
  CHECK_EQ(next_tiles(view), ".. 5000");
  view.send(1, gst_event_new_flush_start());
  view.send(1, gst_event_new_flush_stop(TRUE));
  view.send_segment(1);
  view.push_pair(5 * GST_SECOND + pad_period);
  CHECK_EQ(next_tiles(view), ".. 5040");

  push_left_alone(view, 5 * GST_SECOND + 2 * pad_period);
  auto waiting = view.push(0, pad_picture({}), 5 * GST_SECOND + 3 * pad_period);
  view.send(0, gst_event_new_flush_start());
  CHECK_EQ(waiting.get(), GST_FLOW_FLUSHING);
  view.send(1, gst_event_new_flush_start());
  for (const std::size_t camera : {0, 1}) {
    view.send(camera, gst_event_new_flush_stop(TRUE));
    view.send_segment(camera);
  }
  view.push_pair(0);
  CHECK_EQ(next_tiles(view), ".. 0");
  CHECK_EQ(view.events_until(GST_EVENT_FLUSH_STOP), "stream-start caps segment flush-start flush-stop");
  CHECK_EQ(view.events_until(GST_EVENT_SEGMENT), "segment");
}

TEST_CASE("chorusview stops while a stream waits, and starts again") {
  const HarnessedElement view("chorusview", Upstream::files, twin_pads, pad_cameras, {{"timeout", "0"}});
  for (int round = 0; round < 3; ++round) {
    for (const std::size_t camera : {0, 1}) {
      view.send(camera, gst_event_new_stream_start(fmt::format("{}", round).c_str()));
      view.describe(camera);
    }
    view.push_pair(0);
    CHECK_EQ(next_tiles(view), ".. 0");
    push_left_alone(view, pad_period);
    auto waiting = view.push(0, pad_picture({}), 2 * pad_period);
    CHECK_EQ(gst_element_set_state(view.element(), GST_STATE_READY), GST_STATE_CHANGE_SUCCESS);
    CHECK_EQ(waiting.get(), GST_FLOW_FLUSHING);
    CHECK_EQ(gst_element_set_state(view.element(), GST_STATE_PLAYING), GST_STATE_CHANGE_SUCCESS);
  }
  gst_element_set_state(view.element(), GST_STATE_NULL);
  view.set("view", "none");
  CHECK_EQ(gst_element_set_state(view.element(), GST_STATE_PLAYING), GST_STATE_CHANGE_FAILURE);
  CHECK_HAS(view.messages(), "error: there is no view \"none\"");
}

TEST_CASE("chorusview draws the view that it is named, as the library does, and its viewpoint moves while it plays") {
  const std::string text =
      car_rig(pad_frame) + "[[view]]\n[[view]]\nname = 'bowl'\ntype = 'bowl'\nsize = [96, 64]\nformat = 'rgb'\n";
  const HarnessedElement view("chorusview", Upstream::files, text, std::array{"front", "right", "back", "left"},
                              {{"view", "bowl"}, {"mode", "independent"}});
  const FrameSet set = flat_set(rig_of(text), {{0.5F, 0, 0}, {0, 0.5F, 0}, {0, 0, 0.5F}, {0.5F, 0.5F, 0}});
  GstClockTime time = 0;
  const auto is_as_with = [&](const Changes& changes) {
    for (std::size_t camera = 0; camera < 4; ++camera) {
      view.describe(camera, set.cameras[camera].picture->format());
      view.push(camera, *set.cameras[camera].picture, time).get();
    }
    time += pad_period;
    return difference_between(view.pull().picture, view_of(rig_of(text, changes), set, "bowl")).worst <= 1;
  };
  CHECK(is_as_with({}));
  view.set("eye-x", "4");
  view.set("eye-z", "2");
  CHECK(is_as_with({"view.bowl.eye=[4, 0, 2]"}));
  view.set("fov-deg", "60");
  view.set("blend", "cut");
  const Changes changed{"view.bowl.eye=[4, 0, 2]", "view.bowl.fov_deg=60", "view.bowl.blend=cut"};
  CHECK(is_as_with(changed));
  view.set("eye-z", "-2");
  CHECK(is_as_with(changed));
  CHECK_HAS(view.messages(), "eye must lie above the ground");
}

}  // namespace
}  // namespace chorus::test

#endif
