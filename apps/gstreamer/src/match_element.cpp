// chorusmatch: N streams in, and the same N out, matched.

#include "apps/gstreamer/src/elements.hpp"
#include "apps/gstreamer/src/group_element.hpp"
#include "apps/gstreamer/src/output_pool.hpp"
#include "chorus/hw/devices.hpp"
#include "hw/internal/gst_pictures.hpp"

namespace chorus {
namespace {

/// Keeps times and flags, and the metadata that still holds for a picture in other memory.
void copy_metadata(GstBuffer* from, GstBuffer* to) {
  gst_buffer_copy_into(to, from, static_cast<GstBufferCopyFlags>(GST_BUFFER_COPY_FLAGS | GST_BUFFER_COPY_TIMESTAMPS), 0,
                       -1);
  gpointer state = nullptr;
  while (GstMeta* meta = gst_buffer_iterate_meta(from, &state)) {
    const GstMetaInfo& info = *meta->info;
    if (info.transform_func != nullptr && gst_meta_api_type_has_tag(info.api, _gst_meta_tag_memory) == 0) {
      GstMetaTransformCopy whole{FALSE, 0, static_cast<gsize>(-1)};
      info.transform_func(to, meta, from, _gst_meta_transform_copy, &whole);
    }
  }
}

class MatchElement final : public GroupElement {
 public:
  using GroupElement::GroupElement;

 private:
  /// Each stream's own thread corrects and pushes its frames, so that a blocked one holds up no other.
  struct Stream : Input {
    GstPad* source = nullptr;
    std::unique_ptr<OutputPool> pool;
    std::unique_ptr<Isp> isp = open_software_isp(1);
    std::atomic<bool> is_read = true;  ///< Its last buffer has reached a sink.
  };

  [[nodiscard]] static Stream& stream_of(Input& input) { return static_cast<Stream&>(input); }
  [[nodiscard]] std::shared_ptr<Input> make_input() const override { return std::make_shared<Stream>(); }

  void on_input_added(const std::shared_ptr<Input>& added) override {
    Input& input = *added;
    GstPad* source =
        gst_pad_new_from_template(gst_element_get_pad_template(element(), "src_%s"), ("src_" + input.name).c_str());
    stream_of(input).source = source;
    attach(source, added);
    gst_pad_use_fixed_caps(source);
    gst_pad_set_query_function(source, answer_source_query);
    for (GstPad* pad : {input.pad, source}) {
      gst_pad_set_iterate_internal_links_function(pad, other_pad);
    }
    gst_element_add_pad(element(), source);
  }

  void on_input_removed(Input& input) override {
    gst_pad_set_active(stream_of(input).source, FALSE);
    gst_element_remove_pad(element(), stream_of(input).source);
  }

  /// Events and queries that are not handled here pass between the two pads of a camera.
  static GstIterator* other_pad(GstPad* pad, GstObject* /*parent*/) {
    const Stream& stream = stream_of(input_of(pad));
    GValue value{};
    g_value_set_object(g_value_init(&value, GST_TYPE_PAD), pad == stream.pad ? stream.source : stream.pad);
    GstIterator* single = gst_iterator_new_single(GST_TYPE_PAD, &value);
    g_value_unset(&value);
    return single;
  }

  static gboolean answer_source_query(GstPad* pad, GstObject* parent, GstQuery* query) {
    return query->type == GST_QUERY_LATENCY ? static_cast<gboolean>(of<MatchElement>(parent).answer_latency(query))
                                            : gst_pad_query_default(pad, parent, query);
  }

  // A stream keeps its format, so upstream should choose one that downstream takes.
  [[nodiscard]] Owned<GstCaps> caps_for(Input& input) const override {
    const Owned<GstCaps> own(gst_pad_get_pad_template_caps(input.pad));
    return Owned<GstCaps>(gst_pad_peer_query_caps(stream_of(input).source, own.get()));
  }

  void stop() override {
    GroupElement::stop();
    for (const std::shared_ptr<Input>& input : inputs()) {
      stream_of(*input).pool.reset();
    }
    parameters_.clear();
  }

  [[nodiscard]] bool on_event(Input& input, Owned<GstEvent> event) override {
    Stream& stream = stream_of(input);
    if (event->type == GST_EVENT_FLUSH_STOP) {
      // The stream may begin again at an earlier time, and its frames must not count as late.
      gatherer().resume();
    }
    if (event->type == GST_EVENT_CAPS) {
      stream.pool.reset();
      if (input.reader->converts()) {
        GstVideoInfo info = video_info_of(input.reader->format());
        const GstVideoInfo& given = input.reader->info();
        std::tie(info.fps_n, info.fps_d, info.par_n, info.par_d) =
            std::tie(given.fps_n, given.fps_d, given.par_n, given.par_d);
        event.reset(gst_event_new_caps(Owned<GstCaps>(gst_video_info_to_caps(&info)).get()));
      }
    }
    return gst_pad_push_event(stream.source, event.release()) != 0;
  }

  [[nodiscard]] GstFlowReturn on_buffer(Input& input, Owned<GstBuffer> buffer) override {
    std::shared_ptr<const Image> frame = input.reader->frame_of(buffer.get());
    if (!frame) {
      return drop_unreadable(input);
    }
    const SetGatherer::Admission admission = submit(input, *buffer, frame);
    if (admission == SetGatherer::Admission::flushing ||
        (admission == SetGatherer::Admission::accepted && !gatherer().wait_until_done(input.camera))) {
      return GST_FLOW_FLUSHING;
    }
    Stream& stream = stream_of(input);
    GstFlowReturn flow = GST_FLOW_NOT_LINKED;
    if (gst_pad_is_linked(stream.source) != 0) {
      Owned<GstBuffer> picture = correct(stream, std::move(frame));
      if (!picture) {
        return GST_FLOW_FLUSHING;
      }
      copy_metadata(buffer.get(), picture.get());
      buffer.reset();
      gatherer().set_pushing(input.camera, true);
      flow = gst_pad_push(stream.source, picture.release());
      gatherer().set_pushing(input.camera, false);
    }
    // A camera whose pictures nobody takes still helps to match the others.
    stream.is_read = flow != GST_FLOW_NOT_LINKED;
    const auto is_read = [](const std::shared_ptr<Input>& each) -> bool { return stream_of(*each).is_read; };
    return flow == GST_FLOW_NOT_LINKED && std::ranges::any_of(inputs(), is_read) ? GST_FLOW_OK : flow;
  }

  [[nodiscard]] Owned<GstBuffer> correct(Stream& stream, std::shared_ptr<const Image> frame) {
    if (gst_pad_check_reconfigure(stream.source) != 0 || !stream.pool) {
      stream.pool.reset();
      stream.pool = std::make_unique<OutputPool>(stream.source, frame->format());
    }
    IspJob job{std::move(frame), {}, nullptr, std::make_shared<Statistics>(Statistics{{1, 1}, {Zone{}}}), 0, 1, false};
    if (const std::scoped_lock lock(parameters_mutex_); !parameters_.empty()) {
      job.parameters = parameters_[stream.camera];
    }
    return stream.pool->fill([&](Image& picture) {
      job.picture = {std::shared_ptr<void>(), &picture};
      stream.isp->process(job, [] {});
    });
  }

  void on_set(const GatheredSet& /*gathered*/, const FrameSet& set) override {
    const std::scoped_lock lock(parameters_mutex_);
    parameters_.resize(set.cameras.size());
    std::ranges::transform(set.cameras, parameters_.begin(), &CameraFrame::parameters);
  }

  std::mutex parameters_mutex_;
  std::vector<IspParameters> parameters_;  ///< By camera, from the last set.
};

}  // namespace

GType match_element_type() {
  static const Element::Type type{"ChorusMatch",
                                  GST_TYPE_ELEMENT,
                                  "Chorus camera matcher",
                                  "Filter/Effect/Video",
                                  "Matches the brightness and colour of several cameras where they overlap",
                                  timing_properties_and({}),
                                  [] {
                                    return std::vector{camera_pad_template("sink_%s", GST_PAD_SINK, GST_PAD_REQUEST),
                                                       camera_pad_template("src_%s", GST_PAD_SRC, GST_PAD_SOMETIMES)};
                                  },
                                  Element::make<MatchElement>};
  static const GType registered = Element::register_type(type);
  return registered;
}

}  // namespace chorus
