#include "hw/src/gstreamer/clip_index.hpp"
#ifdef CHORUS_WITH_GSTREAMER

#include <algorithm>
#include <condition_variable>
#include <mutex>

#include "hw/src/gstreamer/demuxer_watch.hpp"
#include "hw/src/gstreamer/packet_stream.hpp"

namespace chorus {
namespace {

/// Answers decodebin's `autoplug-select`, with the values of `GstAutoplugSelectResult`, which has no header.
gint stop_ahead_of_decoders(GstElement* /*bin*/, GstPad* /*pad*/, GstCaps* /*caps*/, GstElementFactory* factory,
                            gpointer /*nothing*/) {
  constexpr gint plug = 0;
  constexpr gint expose = 1;
  return gst_element_factory_list_is_type(factory, GST_ELEMENT_FACTORY_TYPE_DECODER) != 0 ? expose : plug;
}

/// Notes the packets of one stream, and discards those of all.
class ClipIndexer {
 public:
  explicit ClipIndexer(std::string stream_id) : stream_id_(std::move(stream_id)) {}

  GstPadProbeReturn on_data(GstPad* pad, GstPadProbeInfo* probe) {
    const bool is_buffer = (probe->type & GST_PAD_PROBE_TYPE_BUFFER) != 0;
    const std::scoped_lock lock(mutex_);
    ++progress_;
    if (pad_ == nullptr && take_string(gst_pad_get_stream_id(pad)) == stream_id_) {
      pad_ = pad;
      for (const GstEventType type : {GST_EVENT_CAPS, GST_EVENT_SEGMENT}) {
        if (const Owned<GstEvent> event{gst_pad_get_sticky_event(pad, type, 0)}) {
          stream_.note(event.get());
        }
      }
    }
    if (pad == pad_ && !done_) {
      done_ = is_buffer ? !note(gst_pad_probe_info_get_buffer(probe)) : !note(gst_pad_probe_info_get_event(probe));
      if (done_) {
        finished_.notify_all();
      }
    }
    return is_buffer ? GST_PAD_PROBE_DROP : GST_PAD_PROBE_OK;
  }

  /// Takes what leaves avidemux, ahead of any parser.
  GstPadProbeReturn on_chunk(GstPad* pad, const GstBuffer& chunk) {
    if (GST_CLOCK_TIME_IS_VALID(chunk.dts) && take_string(gst_pad_get_stream_id(pad)) == stream_id_) {
      const std::scoped_lock lock(mutex_);
      chunk_times_.emplace_back(chunk.dts);
    }
    return GST_PAD_PROBE_OK;
  }

  /// Returns at the end of the stream, or once it has stalled. A file that is cut short ends with an error.
  [[nodiscard]] ClipIndex wait(const Launch& launch) {
    constexpr int patience_s = 10;
    std::unique_lock lock(mutex_);
    bool failed = false;
    for (int idle_s = 0; !done_ && idle_s < (failed ? 1 : patience_s);) {
      const std::int64_t before = progress_;
      finished_.wait_for(lock, std::chrono::seconds(1), [&] { return done_; });
      idle_s = progress_ == before ? idle_s + 1 : 0;
      lock.unlock();
      failed = launch.poll_bus().ended || failed;
      lock.lock();
    }
    ClipIndex index{.lacks_pts = ledger_.lacks_pts()};
    for (const PacketFate& frame : ledger_.close()) {
      if (frame.time) {
        index.times.push_back(*frame.time);
      }
    }
    add_unparsed_chunks(index);
    return (done_ || failed) && all_timed_ ? index : ClipIndex{};
  }

 private:
  void add_unparsed_chunks(ClipIndex& index) const {
    if (!std::ranges::is_sorted(chunk_times_) || !std::ranges::is_sorted(index.times) ||
        !std::ranges::includes(chunk_times_, index.times)) {
      return;
    }
    for (const Duration time : chunk_times_) {
      if (!std::ranges::binary_search(index.times, time)) {
        const auto key = std::ranges::find_if(key_times_, [&](Duration key_time) { return key_time > time; });
        index.unparsed.push_back({time, key != key_times_.end() ? *key : Duration::max()});
      }
    }
    index.times = chunk_times_;
  }

  // Both return whether there is more to read.
  bool note(GstEvent* event) {
    stream_.note(event);
    return event->type != GST_EVENT_EOS;
  }
  bool note(GstBuffer* buffer) {
    if (const std::optional<VideoPacket> packet = stream_.packet_of(buffer)) {
      all_timed_ = stream_.is_timed() && (packet->pts || packet->dts);
      ledger_.add(*packet);
      if (packet->key && packet->dts) {
        key_times_.push_back(*packet->dts);
      }
    }
    return all_timed_;
  }

  std::string stream_id_;
  std::mutex mutex_;
  std::condition_variable finished_;
  const GstPad* pad_ = nullptr;
  PacketStream stream_;
  PacketLedger ledger_;
  std::vector<Duration> key_times_;
  std::vector<Duration> chunk_times_;
  std::int64_t progress_ = 0;
  bool all_timed_ = true;
  bool done_ = false;
};

}  // namespace

ClipIndex index_clip(const std::filesystem::path& path, const std::string& stream_id) {
  ClipIndexer indexer(stream_id);
  DemuxerWatch demuxers;
  const Launch launch("filesrc name=file ! decodebin name=streams");
  g_object_set(launch.element("file").get(), "location", path.c_str(), nullptr);
  demuxers.attach(launch, true);
  launch.for_each_element_ever([&](GstElement* element) {
    if (is_made_by(element, "avidemux")) {
      on_pad_added(element, [&indexer](GstPad* added) {
        add_probe(added, GST_PAD_PROBE_TYPE_BUFFER, [&indexer](GstPad* pad, GstPadProbeInfo* probe) {
          return indexer.on_chunk(pad, *gst_pad_probe_info_get_buffer(probe));
        });
      });
    }
  });
  const Owned<GstElement> streams = launch.element("streams");
  g_signal_connect(streams.get(), "autoplug-select", G_CALLBACK(stop_ahead_of_decoders), nullptr);
  on_pad_added(streams.get(), [&](GstPad* added) {
    add_probe(added, buffers_and_events,
              [&](GstPad* pad, GstPadProbeInfo* probe) { return indexer.on_data(pad, probe); });
  });
  gst_element_set_state(launch.get(), GST_STATE_PLAYING);
  return indexer.wait(launch);
}

}  // namespace chorus

#endif
