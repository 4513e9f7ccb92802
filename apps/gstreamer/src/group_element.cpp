#include "apps/gstreamer/src/group_element.hpp"

#include <fmt/core.h>

#include "chorus/core/error.hpp"
#include "chorus/hw/meter.hpp"
#include "core/internal/base/text.hpp"
#include "core/internal/geometry/optics_settings.hpp"
#include "group/internal/rig_spec.hpp"
#include "hw/internal/gst_pictures.hpp"

namespace chorus {
namespace {

constexpr std::string_view sink_prefix = "sink_";

Size zones_for(const RigSpec& rig, Size frame) {
  return (rig.isps.empty() ? IspSpec{} : rig.isps.front()).zones_for(frame);
}

}  // namespace

std::vector<Property> timing_properties_and(const std::vector<Property>& own) {
  constexpr double minute = 60e9;
  std::vector<Property> all{{"latency",
                             "In a live pipeline: how much longer than a period a set waits, in nanoseconds",
                             Property::Kind::nanoseconds,
                             true,
                             "",
                             {0, minute},
                             0},
                            {"timeout",
                             "In any other: how long a camera is waited for, in nanoseconds; 0 for ever",
                             Property::Kind::nanoseconds,
                             true,
                             "",
                             {0, 60 * minute},
                             5e9}};
  all.insert(all.end(), own.begin(), own.end());
  return rig_properties_and(all);
}

GstPadTemplate* camera_pad_template(const char* name, GstPadDirection direction, GstPadPresence presence) {
  const std::string text =
      fmt::format("{0},width=[{1},{2}],height=[{1},{2}]", native_caps(), frame_side.low, frame_side.high);
  return gst_pad_template_new(name, direction, presence, Owned<GstCaps>(gst_caps_from_string(text.c_str())).get());
}

std::vector<std::shared_ptr<GroupElement::Input>> GroupElement::inputs() const {
  const std::scoped_lock lock(mutex_);
  return inputs_;
}

std::vector<Owned<GstPad>> GroupElement::sink_pads() const {
  const std::scoped_lock lock(mutex_);
  std::vector<Owned<GstPad>> pads;
  for (const std::shared_ptr<Input>& input : inputs_) {
    pads.emplace_back(GST_PAD_CAST(gst_object_ref(input->pad)));
  }
  return pads;
}

GstPad* GroupElement::request_pad(GstPadTemplate* kind, const char* name) {
  if (name == nullptr || !std::string_view(name).starts_with(sink_prefix) || name == std::string_view("sink_%s")) {
    throw InputError("a pad must be asked for by its camera's name, as in sink_front");
  }
  if (Owned<GstPad>(gst_element_get_static_pad(element(), name))) {
    throw InputError(fmt::format("the pad {} is taken", in_quotes(name)));
  }
  const std::shared_ptr<Input> input = make_input();
  input->name = name + sink_prefix.size();
  {
    const std::scoped_lock lock(mutex_);
    if (started_rig_) {
      connect(*input);
    }
    input->pad = gst_pad_new_from_template(kind, name);
    inputs_.push_back(input);
  }
  attach(input->pad, input);
  gst_pad_set_chain_function(input->pad, chain);
  gst_pad_set_event_function(input->pad, take_event);
  gst_pad_set_query_function(input->pad, answer_query);
  on_input_added(input);
  gst_element_add_pad(element(), input->pad);
  return input->pad;
}

void GroupElement::release_pad(GstPad* pad) {
  Input& input = input_of(pad);
  if (const std::scoped_lock lock(mutex_); started_rig_) {
    gatherer_.connect(input.camera, false);
  }
  gst_pad_set_active(pad, FALSE);
  on_input_removed(input);
  {
    const std::scoped_lock lock(mutex_);
    std::erase_if(inputs_, [&](const std::shared_ptr<Input>& each) { return each.get() == &input; });
  }
  gst_element_remove_pad(element(), pad);
}

void GroupElement::attach(GstPad* pad, const std::shared_ptr<Input>& input) {
  gst_pad_set_element_private(pad, input.get());
  g_object_set_data_full(reinterpret_cast<GObject*>(pad), "chorus-input", new std::shared_ptr(input),
                         [](gpointer kept) { delete static_cast<std::shared_ptr<Input>*>(kept); });
}

void GroupElement::connect(Input& input) {
  try {
    input.camera = started_rig_.value().find_camera(input.name);
  } catch (const InputError& error) {
    throw InputError(fmt::format("pad {}{}: {}", sink_prefix, printable(input.name), error.what()));
  }
  input.reader.reset();
  input.meter = open_software_meter();
  input.has_frames = input.had_unreadable = false;
  gst_segment_init(&input.segment, GST_FORMAT_TIME);
  gatherer_.connect(input.camera, true);
}

void GroupElement::start() {
  failed_ = false;
  const Rig rig = load_rig([&](const std::vector<std::string>& changes) {
    group_ = std::make_unique<PadGroup>(properties().rig_path(), changes);
    return group_->rig();
  });
  std::vector<Seconds> periods;
  for (const RigCamera& camera : rig.spec().cameras) {
    periods.push_back(camera.spec.period);
  }
  const std::scoped_lock lock(mutex_);
  gatherer_.open(periods);
  started_rig_ = rig;
  for (const std::shared_ptr<Input>& input : inputs_) {
    connect(*input);
  }
}

void GroupElement::on_paused() {
  thread_ = std::thread([this] { take_sets(); });
}

void GroupElement::interrupt() { gatherer_.close(); }

void GroupElement::stop() {
  gatherer_.close();
  if (thread_.joinable()) {
    thread_.join();
  }
  group_.reset();
  const std::scoped_lock lock(mutex_);
  started_rig_.reset();
}

void GroupElement::set_playing(bool playing) { gatherer_.set_playing(playing); }

void GroupElement::on_property(std::string_view name) {
  if (name == "latency" || name == "timeout") {
    update_timing();
  }
  if (name == "latency") {
    gst_element_post_message(element(), gst_message_new_latency(GST_OBJECT_CAST(element())));
  }
}

GstFlowReturn GroupElement::chain(GstPad* pad, GstObject* parent, GstBuffer* buffer) {
  auto& self = of<GroupElement>(parent);
  Owned<GstBuffer> owned(buffer);
  Input& input = input_of(pad);
  GstFlowReturn flow = input.reader ? GST_FLOW_ERROR : GST_FLOW_NOT_NEGOTIATED;
  if (input.reader && !self.failed_) {
    self.attempt([&] { flow = self.on_buffer(input, std::move(owned)); });
  }
  return flow == GST_FLOW_FLUSHING && self.failed_ ? GST_FLOW_ERROR : flow;
}

SetGatherer::Admission GroupElement::submit(Input& input, const GstBuffer& buffer, std::shared_ptr<const Image> frame) {
  if (!std::exchange(input.has_frames, true)) {
    update_timing();
  }
  const bool has_time = GST_CLOCK_TIME_IS_VALID(buffer.pts) && input.segment.format == GST_FORMAT_TIME;
  guint64 start = buffer.pts;
  const GstClockTime end = has_time && GST_CLOCK_TIME_IS_VALID(buffer.duration) ? buffer.pts + buffer.duration : start;
  if (has_time && gst_segment_clip(&input.segment, GST_FORMAT_TIME, buffer.pts, end, &start, nullptr) == 0) {
    return SetGatherer::Admission::late;
  }
  const auto statistics = std::make_shared<Statistics>();
  {
    const std::scoped_lock lock(mutex_);
    statistics->grid = zones_for(started_rig_.value().spec(), frame->size());
  }
  statistics->zones.resize(statistics->grid.area());
  input.meter->measure(*frame, {}, *statistics);
  return gatherer_.submit(input.camera, {std::move(frame), statistics,
                                         has_time ? gst_segment_to_running_time(&input.segment, GST_FORMAT_TIME, start)
                                                  : GST_CLOCK_TIME_NONE});
}

gboolean GroupElement::take_event(GstPad* pad, GstObject* parent, GstEvent* event) {
  auto& self = of<GroupElement>(parent);
  Owned<GstEvent> owned(event);
  bool taken = false;
  self.attempt([&] {
    self.apply_event(input_of(pad), event);
    taken = self.on_event(input_of(pad), std::move(owned));
  });
  return static_cast<gboolean>(taken);
}

void GroupElement::apply_event(Input& input, GstEvent* event) {
  if (event->type == GST_EVENT_CAPS) {
    GstCaps* caps = nullptr;
    gst_event_parse_caps(event, &caps);
    take_caps(input, caps);
  } else if (event->type == GST_EVENT_SEGMENT) {
    gst_event_copy_segment(event, &input.segment);
  } else if (event->type == GST_EVENT_STREAM_START || event->type == GST_EVENT_EOS) {
    gatherer_.set_ended(input.camera, event->type == GST_EVENT_EOS);
  } else if (event->type == GST_EVENT_FLUSH_START) {
    gatherer_.start_flush(input.camera);
  } else if (event->type == GST_EVENT_FLUSH_STOP) {
    gatherer_.stop_flush(input.camera);
  } else if (event->type == GST_EVENT_GAP && input.segment.format == GST_FORMAT_TIME) {
    GstClockTime start = 0;
    GstClockTime duration = 0;
    gst_event_parse_gap(event, &start, &duration);
    const GstClockTime end = gst_segment_to_running_time(&input.segment, GST_FORMAT_TIME,
                                                         start + (GST_CLOCK_TIME_IS_VALID(duration) ? duration : 0));
    gatherer_.skip_until(input.camera, GST_CLOCK_TIME_IS_VALID(end) ? end : 0);
  }
}

void GroupElement::take_caps(Input& input, GstCaps* caps) {
  input.reader = std::make_unique<FrameReader>(caps);
  for (const std::string& warning : input.reader->warnings()) {
    // Its advice is on a rig's sources, which do not count here.
    post_warning(fmt::format("camera {} {}", in_quotes(input.name), warning.substr(0, warning.find(", unless"))));
  }
  const GstVideoInfo& info = input.reader->info();
  const GstClockTime wait = gatherer_.longest_wait();
  gatherer_.describe(input.camera, input.reader->format().size,
                     info.fps_n > 0 ? std::optional(Seconds{1.0 * info.fps_d / info.fps_n}) : std::nullopt);
  if (gatherer_.longest_wait() != wait) {
    gst_element_post_message(element(), gst_message_new_latency(GST_OBJECT_CAST(element())));
  }
}

gboolean GroupElement::answer_query(GstPad* pad, GstObject* parent, GstQuery* query) {
  if (query->type == GST_QUERY_ALLOCATION) {
    // With this, upstream keeps its own strides.
    gst_query_add_allocation_meta(query, GST_VIDEO_META_API_TYPE, nullptr);
    return TRUE;
  }
  if (query->type == GST_QUERY_CAPS) {
    GstCaps* filter = nullptr;
    gst_query_parse_caps(query, &filter);
    Owned<GstCaps> caps = of<GroupElement>(parent).caps_for(input_of(pad));
    if (filter != nullptr) {
      caps.reset(gst_caps_intersect_full(filter, caps.get(), GST_CAPS_INTERSECT_FIRST));
    }
    gst_query_set_caps_result(query, caps.get());
    return TRUE;
  }
  return gst_pad_query_default(pad, parent, query);
}

Owned<GstCaps> GroupElement::caps_for(Input& input) const {
  return Owned<GstCaps>(gst_pad_get_pad_template_caps(input.pad));
}

GstFlowReturn GroupElement::drop_unreadable(Input& input) const {
  if (!std::exchange(input.had_unreadable, true)) {
    post_warning(fmt::format("camera {} has a buffer that does not hold a frame of its caps", in_quotes(input.name)));
  }
  return GST_FLOW_OK;
}

std::optional<std::pair<GstClockTime, GstClockTime>> GroupElement::update_timing() {
  SetGatherer::Timing timing{.extra_wait = static_cast<GstClockTime>(properties().number("latency")),
                             .timeout = static_cast<GstClockTime>(properties().number("timeout"))};
  GstClockTime most = GST_CLOCK_TIME_NONE;
  for (const Owned<GstPad>& pad : sink_pads()) {
    const Owned<GstQuery> query(gst_query_new_latency());
    gboolean live = FALSE;
    GstClockTime own_least = 0;
    GstClockTime own_most = 0;
    if (gst_pad_peer_query(pad.get(), query.get()) != 0) {
      gst_query_parse_latency(query.get(), &live, &own_least, &own_most);
    }
    if (live != 0) {
      timing.live = true;
      timing.upstream_latency = std::max(timing.upstream_latency, own_least);
      most = std::min(most, own_most);
    }
  }
  gatherer_.set_timing(timing);
  return timing.live ? std::optional(std::pair{timing.upstream_latency, most}) : std::nullopt;
}

bool GroupElement::answer_latency(GstQuery* query) {
  if (const auto upstream = update_timing()) {
    const GstClockTime wait = gatherer_.longest_wait();
    const auto [least, most] = *upstream;
    gst_query_set_latency(query, TRUE, least + wait, GST_CLOCK_TIME_IS_VALID(most) ? most + wait : most);
  } else {
    gst_query_set_latency(query, FALSE, 0, GST_CLOCK_TIME_NONE);
  }
  return true;
}

void GroupElement::take_sets() {
  failed_ = !attempt([&] {
    while (const std::optional<GatheredSet> gathered = gatherer_.next_set()) {
      if (gathered->cameras.empty()) {
        on_end(*gathered);
        continue;
      }
      before_set(*gathered);
      apply_properties([&](const std::vector<std::string>& changes) {
        group_->change(changes);
        return group_->rig();
      });
      const FrameSet set = group_->decide(*gathered);
      if (set.number == 0) {
        post_new_warnings(group_->rig().warnings());
      }
      post_notices(set.notices, group_->rig().spec().names, gathered->time);
      on_set(*gathered, set);
      gatherer_.done();
    }
  });
  gatherer_.close();
}

}  // namespace chorus
