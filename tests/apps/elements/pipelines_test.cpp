// The elements in whole pipelines.
#ifdef CHORUS_WITH_GSTREAMER

#include <set>
#include <sstream>

#include <gst/app/gstappsink.h>

#include "hw/src/gstreamer/launch.hpp"
#include "tests/apps/elements/harnessed_element.hpp"
#include "tests/support/rigs.hpp"
#include "tests/support/views.hpp"

namespace chorus::test {
namespace {

constexpr GstClockTime pipeline_patience = 60 * GST_SECOND;

/// A pipeline in which `{0}` stands for a rig's file. It ends in appsinks.
class RigPipeline {
 public:
  RigPipeline(std::string_view rig, const std::string& description)
      : launch_((use_elements(), fmt::format(fmt::runtime(description), folder_.write("rig.toml", rig).string()))) {}

  [[nodiscard]] GstElement* get() const { return launch_.get(); }
  [[nodiscard]] Owned<GstElement> element(const char* name) const { return launch_.element(name); }
  [[nodiscard]] GstStateChangeReturn go_to(GstState state) const {
    gst_element_set_state(get(), state);
    return gst_element_get_state(get(), nullptr, nullptr, pipeline_patience);
  }

  /// Nothing at the end of the stream.
  [[nodiscard]] std::optional<Pulled> pull(const char* sink) const {
    const Owned<GstSample> sample(
        gst_app_sink_try_pull_sample(GST_APP_SINK_CAST(element(sink).get()), pipeline_patience));
    if (!sample) {
      REQUIRE(gst_app_sink_is_eos(GST_APP_SINK_CAST(element(sink).get())) != 0);
      return std::nullopt;
    }
    GstBuffer* buffer = gst_sample_get_buffer(sample.get());
    return Pulled{*FrameReader(gst_sample_get_caps(sample.get())).frame_of(buffer),
                  gst_segment_to_stream_time(gst_sample_get_segment(sample.get()), GST_FORMAT_TIME, buffer->pts),
                  buffer->duration};
  }
  /// The text of the next message of a type.
  [[nodiscard]] std::string await(GstMessageType type) const {
    const Owned<GstBus> bus(gst_element_get_bus(get()));
    const Owned<GstMessage> message(gst_bus_timed_pop_filtered(bus.get(), pipeline_patience, type));
    REQUIRE(message);
    GError* error = nullptr;
    if (type != GST_MESSAGE_ERROR) {
      return take_string(gst_structure_to_string(gst_message_get_structure(message.get())));
    }
    gst_message_parse_error(message.get(), &error, nullptr);
    std::string text = error->message;
    g_error_free(error);
    return text;
  }

 private:
  Folder folder_;
  Launch launch_;
};

TEST_CASE("the elements' pads and properties are those that are pinned") {
  use_elements();
  std::set<std::string> pinned;
  std::istringstream lines(contents(source_path("tests/fixtures/elements.txt")));
  for (std::string line; std::getline(lines, line);) {
    pinned.insert(line);
  }
  std::set<std::string> offered;
  for (const char* name : {"chorusmatch", "chorusview", "chorussrc"}) {
    const Owned<GstElement> element(GST_ELEMENT_CAST(gst_object_ref_sink(gst_element_factory_make(name, nullptr))));
    for (const GList* kind = gst_element_get_pad_template_list(element.get()); kind != nullptr; kind = kind->next) {
      offered.insert(fmt::format("{} pad {}", name, static_cast<const GstPadTemplate*>(kind->data)->name_template));
    }
    guint count = 0;
    GParamSpec** properties = g_object_class_list_properties(G_OBJECT_GET_CLASS(element.get()), &count);
    for (const GParamSpec* property : std::span(properties, count)) {
      if (property->owner_type == G_OBJECT_TYPE(element.get())) {
        offered.insert(
            fmt::format("{} {} {}", name, property->name, g_type_name(g_type_fundamental(property->value_type))));
      }
    }
    g_free(properties);
  }
  for (const std::string& line : pinned) {
    CHECK_MESSAGE(offered.erase(line) == 1, "promised, and gone: ", line);
  }
  for (const std::string& line : offered) {
    FAIL_CHECK("new; to promise it for good, add to elements.txt: ", line);
  }
}

TEST_CASE("chorussrc gives the pictures and times of a run, tells of a stalled camera, and ends after its sets") {
  const std::string rig =
      plain_rig(3) + "fps = 10\n[[event]]\nat = 0.09\ncamera = 'c0'\nfault = 'stall'\nduration = 0.2\n";
  std::array<std::vector<Pulled>, 3> expected;
  run(rig_of(rig), 12, [&](const FrameSet& set) {
    for (std::size_t camera = 0; camera < 3; ++camera) {
      if (const CameraFrame& frame = set.cameras[camera]; frame.picture) {
        expected[camera].push_back({*frame.picture, static_cast<GstClockTime>(to_duration(frame.timestamp).count())});
      }
    }
  });
  // The second camera's pad is not linked.
  const RigPipeline pipeline(rig,
                             "chorussrc name=s rig={0} num-sets=12 s.src_c0 ! appsink name=c0 sync=false s.src_c2 ! "
                             "appsink name=c2 sync=false");
  for (int round = 0; round < 2; ++round) {
    REQUIRE_EQ(pipeline.go_to(GST_STATE_PLAYING), GST_STATE_CHANGE_SUCCESS);
    for (const std::size_t camera : {0, 2}) {
      const std::string sink = fmt::format("c{}", camera);
      for (const Pulled& frame : expected[camera]) {
        const Pulled pulled = pipeline.pull(sink.c_str()).value();
        CHECK(pulled.picture == frame.picture);
        CHECK_EQ(pulled.time, frame.time);
      }
      CHECK_FALSE(pipeline.pull(sink.c_str()));
    }
    CHECK_HAS(pipeline.await(GST_MESSAGE_ELEMENT), "camera=(string)c0, text=(string)\"is\\ late");
    REQUIRE_EQ(pipeline.go_to(GST_STATE_NULL), GST_STATE_CHANGE_SUCCESS);
  }
}

TEST_CASE("chorussrc's exposure changes while it plays") {
  const RigPipeline pipeline(plain_rig(1), "chorussrc name=s rig={0} ! appsink name=out sync=false max-buffers=1");
  REQUIRE_EQ(pipeline.go_to(GST_STATE_PLAYING), GST_STATE_CHANGE_SUCCESS);
  const auto level_after_two_seconds = [&] {
    for (int set = 0; set < 60; ++set) {
      static_cast<void>(pipeline.pull("out"));
    }
    return pipeline.pull("out").value().level();
  };
  const double before = level_after_two_seconds();
  g_object_set(pipeline.element("s").get(), "bias-ev", -2.0, nullptr);
  CHECK_LT(level_after_two_seconds(), before - 1.2);
}

TEST_CASE("a live chorussrc has a latency, stamps its frames with running time, and goes on after a pause") {
  const RigPipeline pipeline(
      "group.fps = 20\n" + plain_rig(1),
      "chorussrc rig={0} is-live=true settings=defaults.deadline_ms=1500 ! appsink name=out sync=false");
  CHECK_EQ(pipeline.go_to(GST_STATE_PAUSED), GST_STATE_CHANGE_NO_PREROLL);
  GstClockTime last = 0;
  for (int round = 0; round < 2; ++round) {
    REQUIRE_EQ(pipeline.go_to(GST_STATE_PLAYING), GST_STATE_CHANGE_SUCCESS);
    for (int set = 0; set < 4; ++set) {
      const GstClockTime time = pipeline.pull("out").value().time;
      CHECK_GE(time, std::exchange(last, time));
      CHECK_LE(time, gst_element_get_current_running_time(pipeline.get()));
    }
    CHECK_EQ(pipeline.go_to(GST_STATE_PAUSED), GST_STATE_CHANGE_NO_PREROLL);
  }
  CHECK_GE(last, 250 * GST_MSECOND);
  const Owned<GstQuery> query(gst_query_new_latency());
  REQUIRE(gst_element_query(pipeline.element("out").get(), query.get()) != 0);
  const Owned<GstPad> input(gst_element_get_static_pad(pipeline.element("out").get(), "sink"));
  REQUIRE(gst_pad_peer_query(input.get(), query.get()) != 0);
  gboolean live = FALSE;
  GstClockTime least = 0;
  gst_query_parse_latency(query.get(), &live, &least, nullptr);
  CHECK(live != 0);
  CHECK_EQ(least, 1550 * GST_MSECOND);
}

TEST_CASE("each element refuses a rig with a mistake, by file, key and rule") {
  for (const std::string element : {"chorussrc", "chorusmatch", "chorusview"}) {
    const RigPipeline pipeline("group.fps = -1\n" + plain_rig(1), element + " rig={0} fakesink");
    CHECK_EQ(pipeline.go_to(GST_STATE_PAUSED), GST_STATE_CHANGE_FAILURE);
    CHECK_HAS(pipeline.await(GST_MESSAGE_ERROR), "rig.toml:1: group.fps = -1 must be between");
    const RigPipeline unnamed("", element + " fakesink");
    CHECK_EQ(unnamed.go_to(GST_STATE_PAUSED), GST_STATE_CHANGE_FAILURE);
    CHECK_HAS(unnamed.await(GST_MESSAGE_ERROR), "the property \"rig\" must name a rig file");
  }
}

TEST_CASE("streams of different rates go from chorussrc through chorusmatch into chorusview without any queue") {
  const std::string rig =
      "group = { mode = 'stitch', overlap = [{ cameras = ['c0', 'c1'], rectangles = [[0, 0, 64, 48], [0, 0, 64, 48]] "
      "}] }\n" +
      plain_rig(2) + "fps = 7\n";
  const RigPipeline pipeline(
      rig,
      "chorussrc name=s rig={0} num-sets=40 chorusmatch name=m rig={0} timeout=0 chorusview name=v rig={0} timeout=0 ! "
      "appsink name=out sync=false s.src_c0 ! m.sink_c0 s.src_c1 ! m.sink_c1 m.src_c0 ! v.sink_c0 m.src_c1 ! "
      "v.sink_c1");
  REQUIRE_EQ(pipeline.go_to(GST_STATE_PLAYING), GST_STATE_CHANGE_SUCCESS);
  int views = 0;
  while (const std::optional<Pulled> pulled = pipeline.pull("out")) {
    CHECK_FALSE((is_striped(pulled->picture, 8, 20) || is_striped(pulled->picture, 72, 20)));
    ++views;
  }
  CHECK_EQ(views, 40);
}

TEST_CASE("a seek passes through chorusview and chorusmatch, paused or playing, and also after the end") {
  const std::string source =
      "videotestsrc pattern=solid-color foreground-color=0xff808080 num-buffers=200 ! "
      "video/x-raw,width=64,height=48,framerate=25/1 ! ";
  const RigPipeline pipeline(
      twin_pads, "chorusmatch name=m rig={0} chorusview name=v rig={0} ! appsink name=out sync=false max-buffers=1 " +
                     source + "m.sink_left " + source + "m.sink_front_right " +
                     "m.src_left ! queue max-size-buffers=2 ! v.sink_left m.src_front_right ! queue max-size-buffers=2 "
                     "! v.sink_front_right");
  REQUIRE_EQ(pipeline.go_to(GST_STATE_PAUSED), GST_STATE_CHANGE_SUCCESS);
  for (const GstClockTime start : {4 * GST_SECOND, 1 * GST_SECOND, 2 * GST_SECOND}) {
    REQUIRE(gst_element_seek(pipeline.get(), 1, GST_FORMAT_TIME, GST_SEEK_FLAG_FLUSH, GST_SEEK_TYPE_SET, start,
                             GST_SEEK_TYPE_SET, start + 6 * pad_period) != 0);
    REQUIRE_EQ(pipeline.go_to(GST_STATE_PLAYING), GST_STATE_CHANGE_SUCCESS);
    const GstClockTime sets = start == GST_SECOND ? 6 : 3;
    for (GstClockTime set = 0; set < sets; ++set) {
      const Pulled pulled = pipeline.pull("out").value();
      CHECK_EQ(pulled.time, start + set * pad_period);
      CHECK_FALSE((is_striped(pulled.picture, 8, 20) || is_striped(pulled.picture, 72, 20)));
    }
    while (sets == 6 && pipeline.pull("out")) {
    }
  }
}

}  // namespace
}  // namespace chorus::test

#endif
