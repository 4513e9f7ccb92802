// chorusview: N streams in, and one view out.
//
// GstVideoAggregator has this shape too. But it repeats a stalled camera's last frame, waits for it for ever unless the
// pipeline is live, and would pair frames otherwise than chorusmatch does.

#include <fmt/core.h>

#include "apps/gstreamer/src/elements.hpp"
#include "apps/gstreamer/src/group_element.hpp"
#include "apps/gstreamer/src/view_output.hpp"
#include "chorus/core/error.hpp"
#include "core/internal/settings/rig_description.hpp"

namespace chorus {
namespace {

constexpr std::array<const char*, 6> viewpoint_properties{"eye-x",    "eye-y",    "eye-z",
                                                          "target-x", "target-y", "target-z"};

std::array<double*, 6> coordinates_of(Viewpoint& viewpoint) {
  auto& [eye, target, fov_deg] = viewpoint;
  return {&eye.x, &eye.y, &eye.z, &target.x, &target.y, &target.z};
}

std::vector<Property> view_properties() {
  using Kind = Property::Kind;
  std::vector<Property> own{
      {"view", "The name of one of the rig's views; by default the first", Kind::text, false},
      {"renderer", "What draws the view", Kind::choice, false, "renderer", {}, 0, {"cpu", "gpu"}},
      {"threads", "For drawing on the CPU; 0 means one per core", Kind::whole, false, "", {0, 256}, 0},
      {"blend", "How one camera passes into the next", Kind::choice, true, "blend", {}, 0, {"cut", "feather"}},
      {"fov-deg",
       "Of a bowl or a camera, from its left edge to its right",
       Kind::number,
       true,
       "fov_deg",
       {5, 160},
       90}};
  for (const char* name : viewpoint_properties) {
    own.push_back({name,
                   "Of a bowl's viewpoint, in metres along the vehicle's axes; until it is set, the rig's",
                   Kind::number,
                   true,
                   "",
                   {-1000, 1000},
                   0});
  }
  return timing_properties_and(own);
}

class ViewElement final : public GroupElement {
 public:
  using GroupElement::GroupElement;

 private:
  struct Stream : Input {
    std::atomic<bool> flushed = false;  ///< Since its last frame.
  };

  [[nodiscard]] static Stream& stream_of(Input& input) { return static_cast<Stream&>(input); }
  [[nodiscard]] std::shared_ptr<Input> make_input() const override { return std::make_shared<Stream>(); }

  void on_constructed() override {
    source_ = gst_pad_new_from_template(gst_element_get_pad_template(element(), "src"), "src");
    gst_pad_set_event_function(source_, take_source_event);
    gst_pad_set_query_function(source_, answer_source_query);
    gst_element_add_pad(element(), source_);
  }

  [[nodiscard]] std::string view_name() const {
    const std::string name = properties().text("view");
    return name.empty() ? std::string(first_view_name) : name;
  }

  // A rig without `[view]` cuts hard, for judging. Here it is shown to a driver, so it gets one.
  [[nodiscard]] std::vector<std::string> rig_changes() const override {
    std::vector<std::string> changes = properties().rig_changes();
    changes.emplace_back("view={}");
    return changes;
  }

  void start() override {
    flow_ = GST_FLOW_OK;
    stream_started_ = flushing_ = false;
    segment_timeline_.reset();
    seek_number_ = GST_SEQNUM_INVALID;
    input_segment_.reset();
    GroupElement::start();
    static_cast<void>(find_view(group().rig().description()->views, view_name()));
  }

  void stop() override {
    GroupElement::stop();
    output_.reset();
  }

  [[nodiscard]] GstFlowReturn on_buffer(Input& input, Owned<GstBuffer> buffer) override {
    std::shared_ptr<const Image> frame = input.reader->frame_of(buffer.get());
    if (!frame) {
      return drop_unreadable(input);
    }
    stream_of(input).flushed = false;
    const bool flushing = submit(input, *buffer, std::move(frame)) == SetGatherer::Admission::flushing;
    return flushing ? GST_FLOW_FLUSHING : flow_.load();
  }

  // A flush of one camera is that camera's affair. Only one of them all goes downstream.
  [[nodiscard]] bool on_event(Input& input, Owned<GstEvent> event) override {
    const auto has_flushed = [](const std::shared_ptr<Input>& each) -> bool { return stream_of(*each).flushed; };
    if (event->type == GST_EVENT_FLUSH_START) {
      stream_of(input).flushed = true;
      if (event->seqnum != seek_number_ && std::ranges::all_of(inputs(), has_flushed)) {
        start_flush(event->seqnum);
      }
    } else if (event->type == GST_EVENT_FLUSH_STOP && event->seqnum != seek_number_) {
      stop_flush(event->seqnum);
    } else if (event->type == GST_EVENT_SEGMENT && input.segment.format == GST_FORMAT_TIME && input.segment.base == 0) {
      const std::scoped_lock lock(segment_mutex_);
      input_segment_ = input.segment;
    }
    return true;
  }

  void push_numbered(GstEvent* event, guint32 number) {
    if (number != GST_SEQNUM_INVALID) {
      gst_event_set_seqnum(event, number);
    }
    gst_pad_push_event(source_, event);
  }

  void start_flush(guint32 number) {
    if (!flushing_.exchange(true)) {
      gatherer().suspend();
      push_numbered(gst_event_new_flush_start(), number);
    }
  }

  void stop_flush(guint32 number) {
    if (flushing_.exchange(false)) {
      const std::scoped_lock lock(output_mutex_);
      push_numbered(gst_event_new_flush_stop(TRUE), number);
      for (const std::shared_ptr<Input>& input : inputs()) {
        stream_of(*input).flushed = false;
      }
      flow_ = GST_FLOW_OK;
      gatherer().resume();
    }
  }

  /// Returns whether any stream took it.
  bool seek(GstEvent* event) {
    GstSeekFlags flags = GST_SEEK_FLAG_NONE;
    gst_event_parse_seek(event, nullptr, nullptr, &flags, nullptr, nullptr, nullptr, nullptr);
    const std::vector<Owned<GstPad>> pads = sink_pads();
    // Downstream is flushed before it is known whether the seek works, so only one that will is tried.
    if ((flags & GST_SEEK_FLAG_FLUSH) == 0 || (flags & GST_SEEK_FLAG_SEGMENT) != 0 ||
        !std::ranges::all_of(pads, can_seek)) {
      return false;
    }
    if (seek_number_.exchange(event->seqnum) == event->seqnum) {
      return true;  // It has come by another way already.
    }
    start_flush(event->seqnum);
    bool taken = false;
    for (const Owned<GstPad>& pad : pads) {
      const std::size_t camera = input_of(pad.get()).camera;
      gatherer().set_outdated(camera, true);
      if (gst_pad_push_event(pad.get(), gst_event_ref(event)) != 0) {
        taken = true;
      } else {
        gatherer().set_outdated(camera, false);
      }
    }
    stop_flush(event->seqnum);
    return taken;
  }

  static bool can_seek(const Owned<GstPad>& pad) {
    const Owned<GstQuery> query(gst_query_new_seeking(GST_FORMAT_TIME));
    gboolean seekable = TRUE;
    if (gst_pad_peer_query(pad.get(), query.get()) != 0) {
      gst_query_parse_seeking(query.get(), nullptr, &seekable, nullptr, nullptr);
    }
    return seekable != 0;
  }

  static gboolean take_source_event(GstPad* pad, GstObject* parent, GstEvent* event) {
    Owned<GstEvent> owned(event);
    if (event->type == GST_EVENT_SEEK) {
      return static_cast<gboolean>(of<ViewElement>(parent).seek(event));
    }
    // Told that the view is late, decoders would skip frames, and their cameras would show as lost.
    const bool stays = event->type == GST_EVENT_QOS || event->type == GST_EVENT_RECONFIGURE;
    return stays ? TRUE : gst_pad_event_default(pad, parent, owned.release());
  }

  static gboolean answer_source_query(GstPad* pad, GstObject* parent, GstQuery* query) {
    return query->type == GST_QUERY_LATENCY ? static_cast<gboolean>(of<ViewElement>(parent).answer_latency(query))
                                            : gst_pad_query_default(pad, parent, query);
  }

  /// The view's times are the running times of its frames. Its stream time is that of the cameras.
  [[nodiscard]] GstSegment output_segment() const {
    const std::scoped_lock lock(segment_mutex_);
    GstSegment segment{};
    gst_segment_init(&segment, GST_FORMAT_TIME);
    if (input_segment_) {
      segment.applied_rate = input_segment_->rate * input_segment_->applied_rate;
      segment.time = input_segment_->time;
    }
    return segment;
  }

  void before_set(const GatheredSet& gathered) override {
    const GstSegment segment = output_segment();
    const GstClockTime time = gst_segment_to_stream_time(&segment, GST_FORMAT_TIME, gathered.time);
    if (GST_CLOCK_TIME_IS_VALID(time)) {
      gst_object_sync_values(GST_OBJECT_CAST(element()), time);
    }
  }

  void start_stream() {
    if (!std::exchange(stream_started_, true)) {
      const std::string id = take_string(g_uuid_string_random());
      GstEvent* event = gst_event_new_stream_start(id.c_str());
      gst_event_set_group_id(event, gst_util_group_id_next());
      gst_pad_push_event(source_, event);
    }
  }

  void start_segment(int timeline) {
    if (std::exchange(segment_timeline_, timeline) != timeline) {
      const GstSegment segment = output_segment();
      push_numbered(gst_event_new_segment(&segment), seek_number_);
    }
  }

  void follow_viewpoint(LiveView& view) {
    const std::vector<ViewSpec>& views = group().rig().description()->views;
    Viewpoint viewpoint = views[find_view(views, view_name())].viewpoint;
    bool given = false;
    for (std::size_t index = 0; index < viewpoint_properties.size(); ++index) {
      double& coordinate = *coordinates_of(viewpoint)[index];
      properties().show(viewpoint_properties[index], coordinate);
      given = given || properties().given_number(viewpoint_properties[index]);
      coordinate = properties().number(viewpoint_properties[index]);
    }
    try {
      view.set_viewpoint(given ? std::optional(viewpoint) : std::nullopt);
    } catch (const InputError& error) {
      post_new_warnings(std::array{fmt::format("{}\nthe view stays as it is", error.what())});
    }
  }

  void on_set(const GatheredSet& gathered, const FrameSet& set) override {
    const std::scoped_lock lock(output_mutex_);
    if (gathered.timeline != gatherer().timeline()) {
      return;
    }
    if (!output_ || output_load_ != group().loads()) {
      output_load_ = group().loads();
      output_.reset();
      output_ = std::make_unique<ViewOutput>(
          source_, set.settings, ViewOptions{view_name(), static_cast<int>(properties().number("threads"))});
    }
    start_stream();
    if (!output_->negotiate(gathered.period)) {
      return;
    }
    start_segment(gathered.timeline);
    output_->view().update(set);
    follow_viewpoint(output_->view());
    Owned<GstBuffer> buffer = output_->render();
    if (const std::optional<std::string> warning = output_->view().take_warning()) {
      post_new_warnings(std::array{*warning});
    }
    if (buffer) {
      buffer->pts = gathered.time;
      buffer->duration = to_clock_time(gathered.period);
      // The streams learn of a flush by themselves. Told of it here, they might stop after it is over.
      if (const GstFlowReturn flow = gst_pad_push(source_, buffer.release()); flow != GST_FLOW_FLUSHING) {
        flow_ = flow;
      }
    }
  }

  void on_end(const GatheredSet& gathered) override {
    const std::scoped_lock lock(output_mutex_);
    if (gathered.timeline == gatherer().timeline()) {
      start_stream();
      start_segment(gathered.timeline);
      push_numbered(gst_event_new_eos(), seek_number_);
    }
  }

  GstPad* source_ = nullptr;
  std::atomic<GstFlowReturn> flow_ = GST_FLOW_OK;
  std::atomic<bool> flushing_ = false;
  std::atomic<guint32> seek_number_ = GST_SEQNUM_INVALID;

  mutable std::mutex segment_mutex_;
  std::optional<GstSegment> input_segment_;  ///< The last with which running time began.

  /// Held while a set goes downstream, so that none from before a flush follows it.
  std::mutex output_mutex_;
  std::unique_ptr<ViewOutput> output_;
  int output_load_ = 0;  ///< Of the group, when the output was made.
  bool stream_started_ = false;
  std::optional<int> segment_timeline_;
};

}  // namespace

GType view_element_type() {
  static const Element::Type type{
      "ChorusView",
      GST_TYPE_ELEMENT,
      "Chorus surround view",
      "Filter/Editor/Video/Compositor",
      "Matches several cameras, and lays them on the ground, a sphere or a bowl",
      view_properties(),
      [] {
        return std::vector{camera_pad_template("sink_%s", GST_PAD_SINK, GST_PAD_REQUEST),
                           gst_pad_template_new("src", GST_PAD_SRC, GST_PAD_ALWAYS, ViewOutput::possible_caps().get())};
      },
      Element::make<ViewElement>};
  static const GType registered = Element::register_type(type);
  return registered;
}

}  // namespace chorus
