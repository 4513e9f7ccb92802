#ifdef CHORUS_WITH_GSTREAMER

#include "tests/apps/elements/harnessed_element.hpp"
#include "tests/support/padded_images.hpp"
#include "tests/support/views.hpp"

namespace chorus::test {
namespace {

/// How far apart the next pictures of the two cameras are, in EV.
double step_between_outputs(const HarnessedElement& match) {
  return std::abs(match.pull(1).level() - match.pull(0).level());
}

TEST_CASE("chorusmatch matches from the first set on, and keeps each stream's layout, colorimetry and times") {
  for (const PixelLayout layout : {PixelLayout::i420, PixelLayout::yuyv, PixelLayout::uyvy, PixelLayout::rgb}) {
    const HarnessedElement match("chorusmatch", Upstream::files);
    const ImageFormat other{.layout = layout, .size = pad_frame, .encoding = {layout != PixelLayout::rgb, false}};
    match.describe(0);
    match.describe(1, other);
    // The second stream's times begin at 7 s, and its frames come 9 ms after the first's.
    match.send_segment(1, 7 * GST_SECOND);
    constexpr Rgb orange{0.2F, 0.1F, 0.04F};
    std::array flows{match.push(0, padded(pad_picture(orange)), 0),
                     match.push(1, padded(pad_picture(orange * Rgb{1.6F, 2, 2.2F}, other)), 7009 * GST_MSECOND)};
    const std::array pulled{match.pull(0), match.pull(1)};
    INFO(to_string(other));
    CHECK(pulled[0].picture.format() == pad_format);
    CHECK(pulled[1].picture.format() == other);
    CHECK_LE(difference_between(to_rgb(pulled[0].picture), to_rgb(pulled[1].picture)).mean, 2);
    CHECK_NEAR(pulled[0].level(), std::log2(0.1 * std::sqrt(2)), 0.15);
    CHECK_EQ(pulled[1].time, 7009 * GST_MSECOND);
    CHECK_EQ(pulled[1].duration, pad_period);
    CHECK_EQ(match.messages(), "");
  }
}

TEST_CASE("chorusmatch turns a stream of another colorimetry into sRGB") {
  const HarnessedElement match("chorusmatch", Upstream::files, twin_pads, pad_cameras, {{"mode", "independent"}});
  match.describe(0);
  gst_harness_set_src_caps_str(match[1],
                               "video/x-raw,format=NV12,width=64,height=48,framerate=25/1,colorimetry=bt2100-hlg");
  // A signal of 38 % is a grey card in HLG.
  Image card(pad_format);
  std::fill_n(card.row(0), card.format().bytes(), 128);
  std::fill_n(card.row(0), pad_frame.area(), 16 + 219 * 38 / 100);
  std::array flows{match.push(0, card, 0), match.push(1, card, 0)};
  CHECK(match.pull(0).picture == card);
  const Pulled converted = match.pull(1);
  CHECK_EQ(converted.picture.format().layout, PixelLayout::rgb);
  CHECK_NEAR(converted.level(), std::log2(0.18), 0.1);
}

TEST_CASE("chorusmatch pairs streams of different rates by their times, and loses no frame") {
  const HarnessedElement match("chorusmatch", Upstream::files);
  match.describe(0);
  match.describe(1, pad_format, 10);
  auto slow = std::async(std::launch::async, [&] {
    for (GstClockTime frame = 0; frame < 4; ++frame) {
      match.push(1, pad_picture(Rgb::all(0.2F)), frame * 100 * GST_MSECOND).get();
    }
    gst_harness_push_event(match[1], gst_event_new_eos());
  });
  for (GstClockTime frame = 0; frame < 10; ++frame) {
    CHECK_EQ(match.push(0, pad_picture(Rgb::all(0.1F)), frame * pad_period).get(), GST_FLOW_OK);
    CHECK_NEAR(match.pull(0).level(), std::log2(0.1 * std::sqrt(2)), 0.15);
  }
  slow.get();
  CHECK_EQ(gst_harness_buffers_received(match[1]), 4);
  CHECK_EQ(match.messages(), "");
}

TEST_CASE("chorusmatch reports the latency of its slowest stream, and a period more") {
  const HarnessedElement match("chorusmatch", Upstream::live);
  match.describe_all();
  gst_harness_set_upstream_latency(match[0], 10 * GST_MSECOND);
  gst_harness_set_upstream_latency(match[1], 200 * GST_MSECOND);
  CHECK_EQ(gst_harness_query_latency(match[0]), 240 * GST_MSECOND);
  match.set("latency", "15000000");
  CHECK_EQ(gst_harness_query_latency(match[1]), 255 * GST_MSECOND);
  const HarnessedElement offline("chorusmatch", Upstream::files);
  CHECK_EQ(gst_harness_query_latency(offline[0]), 0);
}

TEST_CASE("in a live pipeline a stalled stream holds up one set until its deadline, and joins again when it is back") {
  const HarnessedElement match("chorusmatch", Upstream::live);
  match.describe_all();
  gst_harness_set_upstream_latency(match[1], 20 * GST_MSECOND);
  match.push_pair(0);
  CHECK_LT(step_between_outputs(match), 0.1);

  auto alone = match.push(0, pad_picture(Rgb::all(0.1F)), 50 * GST_MSECOND);
  match.pass_deadline(110 * GST_MSECOND);
  CHECK_EQ(alone.get(), GST_FLOW_OK);
  CHECK_EQ(match.messages(), "front_right is late: its sets close without it\n");
  CHECK_EQ(match.push(0, pad_picture(Rgb::all(0.1F)), 90 * GST_MSECOND).get(), GST_FLOW_OK);
  CHECK_EQ(match.pull(0).time, 50 * GST_MSECOND);
  CHECK_EQ(match.pull(0).time, 90 * GST_MSECOND);

  // A frame whose set has closed goes on at once, with the gains that the camera had.
  CHECK_EQ(match.push(1, pad_picture(Rgb::all(0.2F)), 90 * GST_MSECOND).get(), GST_FLOW_OK);
  CHECK_NEAR(match.pull(1).level(), std::log2(0.1 * std::sqrt(2)), 0.15);
  match.push_pair(130 * GST_MSECOND);
  CHECK_LT(step_between_outputs(match), 0.1);
  CHECK_EQ(match.messages(), "front_right is back\n");
}

TEST_CASE(
    "in a pipeline of files a stalled stream is waited for until the timeout, and one that sends a gap not at all") {
  const HarnessedElement match("chorusmatch", Upstream::files, twin_pads, pad_cameras, {{"timeout", "0"}});
  match.describe_all();
  match.push_pair(0);
  match.send(1, gst_event_new_gap(pad_period, pad_period));
  CHECK_EQ(match.push(0, pad_picture(Rgb::all(0.1F)), pad_period).get(), GST_FLOW_OK);
  CHECK(match.events_until(GST_EVENT_GAP, 1).ends_with("segment gap"));
  CHECK_EQ(match.messages(), "");
  auto waiting = match.push(0, pad_picture(Rgb::all(0.1F)), 2 * pad_period);
  match.set("timeout", "1000000");
  CHECK_EQ(waiting.get(), GST_FLOW_OK);
  CHECK_HAS(match.messages(), "front_right is late");
}

TEST_CASE("the end of one stream passes chorusmatch, and the others go on") {
  const HarnessedElement match("chorusmatch", Upstream::files, twin_pads, pad_cameras, {{"timeout", "0"}});
  match.describe_all();
  match.push_pair(0);
  auto waiting = match.push(0, pad_picture(Rgb::all(0.1F)), pad_period);
  match.send(1, gst_event_new_eos());
  CHECK_EQ(waiting.get(), GST_FLOW_OK);
  CHECK_EQ(match.events_until(GST_EVENT_EOS, 1), "stream-start caps segment eos");
  CHECK_EQ(match.push(0, pad_picture(Rgb::all(0.1F)), 2 * pad_period).get(), GST_FLOW_OK);
  CHECK_EQ(gst_harness_buffers_received(match[0]), 3);
}

TEST_CASE("a flush frees a stream that waits in chorusmatch, and all are matched again from an earlier time") {
  const HarnessedElement match("chorusmatch", Upstream::files, twin_pads, pad_cameras, {{"timeout", "0"}});
  match.describe_all();
  match.push_pair(9 * GST_SECOND);
  static_cast<void>(step_between_outputs(match));
  auto waiting = match.push(0, pad_picture(Rgb::all(0.1F)), 9 * GST_SECOND + pad_period);
  CHECK_EQ(waiting.wait_for(std::chrono::milliseconds(50)), std::future_status::timeout);
  for (const std::size_t camera : {0, 1}) {
    match.send(camera, gst_event_new_flush_start());
    if (camera == 0) {
      CHECK_EQ(waiting.get(), GST_FLOW_FLUSHING);
    }
    match.send(camera, gst_event_new_flush_stop(TRUE));
    match.send_segment(camera);
    CHECK(match.events_until(GST_EVENT_FLUSH_STOP, camera).ends_with("flush-start flush-stop"));
  }
  // The cameras have changed places, which only a set of both can show.
  for (GstClockTime set = 0; set < 25; ++set) {
    std::array flows{match.push(0, pad_picture(Rgb::all(0.2F)), set * pad_period),
                     match.push(1, pad_picture(Rgb::all(0.1F)), set * pad_period)};
    const double step = step_between_outputs(match);
    CHECK((set < 24 || step < 0.1));
  }
}

TEST_CASE("chorusmatch stops while a stream waits, and starts again, with other frames and without a pad") {
  const HarnessedElement match("chorusmatch", Upstream::files, twin_pads, pad_cameras, {{"timeout", "0"}});
  for (const Size size : {pad_frame, Size{128, 96}, pad_frame}) {
    ImageFormat format = pad_format;
    format.size = size;
    for (const std::size_t camera : {0, 1}) {
      match.send(camera, gst_event_new_stream_start(fmt::format("{}", size.width).c_str()));
      match.describe(camera, format);
    }
    {
      const std::array flows{match.push(0, pad_picture(Rgb::all(0.1F), format), 0),
                             match.push(1, pad_picture(Rgb::all(0.2F), format), 0)};
    }
    CHECK(match.pull(0).picture.size() == size);
    CHECK_NEAR(match.pull(1).level(), std::log2(0.1 * std::sqrt(2)), 0.2);
    auto waiting = match.push(0, pad_picture(Rgb::all(0.1F), format), pad_period);
    for (const GstState state : {GST_STATE_PAUSED, GST_STATE_PLAYING, GST_STATE_NULL}) {
      CHECK_EQ(gst_element_set_state(match.element(), state), GST_STATE_CHANGE_SUCCESS);
    }
    CHECK_EQ(waiting.get(), GST_FLOW_FLUSHING);
    CHECK_EQ(gst_element_set_state(match.element(), GST_STATE_PLAYING), GST_STATE_CHANGE_SUCCESS);
  }
  match.send(0, gst_event_new_stream_start("alone"));
  match.describe(0);
  auto waiting = match.push(0, pad_picture(Rgb::all(0.1F)), 0);
  gst_element_release_request_pad(match.element(),
                                  Owned<GstPad>(gst_element_get_static_pad(match.element(), "sink_front_right")).get());
  CHECK_EQ(waiting.get(), GST_FLOW_OK);
  CHECK_EQ(match.element()->numpads, 2);
}

TEST_CASE("chorusmatch's settings change while it plays, and those that it refuses change nothing") {
  const HarnessedElement match("chorusmatch", Upstream::files);
  match.describe_all();
  GstClockTime set = 0;
  const auto step_after_a_second = [&] {
    double step = 0;
    for (const GstClockTime end = set + 25; set < end; ++set) {
      match.push_pair(set * pad_period);
      step = step_between_outputs(match);
    }
    return step;
  };
  CHECK_LT(step_after_a_second(), 0.1);
  match.set("mode", "independent");
  CHECK_NEAR(step_after_a_second(), 1, 0.05);
  match.set("mode", "rig");
  match.set("settings", "group.stitch.stiffness=2; group.stitch.local_exposure=0.25");
  CHECK_LT(step_after_a_second(), 0.1);
  double local_exposure = 0;
  g_object_get(match.element(), "local-exposure", &local_exposure, nullptr);
  CHECK_EQ(local_exposure, 0.25);
  CHECK_EQ(match.messages(), "");

  match.set("settings", "group.mode=independent; group.stitch.stiffness=-1");
  CHECK_LT(step_after_a_second(), 0.1);
  CHECK_HAS(match.messages(), "stiffness = -1 must be between 0.01 and 10000\nthe group keeps its settings");
}

TEST_CASE("chorusmatch names a pad that is no camera's, frames that do not fit their lens, and a short buffer") {
  const std::string lens =
      "lens = { model = 'pinhole', size = [64, 48], fx = 50, fy = 50 }\npose = { position = [0, 0, 1], ypr_deg = [0, "
      "0, 0] }\n";
  const HarnessedElement match("chorusmatch", Upstream::files, "[[camera]]\nname = 'left'\n" + lens,
                               std::array{"left"});
  CHECK_FALSE(gst_element_request_pad_simple(match.element(), "sink_lef"));
  CHECK_HAS(match.messages(), "pad sink_lef: group \"rig\" has no camera \"lef\"; did you mean \"left\"");
  match.describe(0);
  CHECK_EQ(gst_harness_push(match[0], gst_buffer_new_allocate(nullptr, 100, nullptr)), GST_FLOW_OK);
  CHECK_HAS(match.messages(), "camera \"left\" has a buffer that does not hold a frame");
  const ImageFormat square{PixelLayout::rgb, {48, 48}};
  match.describe(0, square);
  CHECK_EQ(match.push(0, Image(square), 0).get(), GST_FLOW_ERROR);
  CHECK_HAS(match.messages(), "is for 64×48, and the frames are 48×48");
}

}  // namespace
}  // namespace chorus::test

#endif
