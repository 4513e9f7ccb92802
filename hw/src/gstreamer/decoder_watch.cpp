#include "hw/src/gstreamer/decoder_watch.hpp"
#ifdef CHORUS_WITH_GSTREAMER

#include <mutex>

#include "hw/src/gstreamer/launch.hpp"
#include "hw/src/gstreamer/libav_log.hpp"
#include "hw/src/gstreamer/packet_stream.hpp"

namespace chorus {
namespace {

constexpr const char* damage_event_name = "chorus-damaged-frame";
constexpr const char* decoder_watch_key = "chorus-watch";

// Decoders copy a reference timestamp from a packet to its frame, so one of those carries the packet's number.
GstCaps* packet_number_caps() {
  static GstStaticCaps caps = GST_STATIC_CAPS("timestamp/x-chorus-packet");
  static GstCaps* const made = gst_static_caps_get(&caps);
  return made;
}

std::optional<std::int64_t> packet_number_of(GstBuffer* buffer) {
  const GstReferenceTimestampMeta* meta =
      buffer != nullptr ? gst_buffer_get_reference_timestamp_meta(buffer, packet_number_caps()) : nullptr;
  return meta != nullptr ? std::optional(static_cast<std::int64_t>(meta->timestamp)) : std::nullopt;
}

bool is_libav_decoder(GstVideoDecoder* decoder) {
  return std::string_view(G_OBJECT_TYPE_NAME(decoder)).starts_with("avdec_");
}

class DecoderWatch final : public LibavListener, public std::enable_shared_from_this<DecoderWatch> {
 public:
  DecoderWatch(GstVideoDecoder* decoder, bool gets_whole_jpegs)
      : decoder_(decoder),
        gets_whole_jpegs_(gets_whole_jpegs),
        is_libav_(is_libav_decoder(decoder)),
        is_hardware_(is_of_class(GST_ELEMENT(decoder), "Hardware")) {}

  GstPadProbeReturn on_input(GstPadProbeInfo* probe) {
    if ((probe->type & GST_PAD_PROBE_TYPE_BUFFER) == 0) {
      stream_.note(gst_pad_probe_info_get_event(probe));
      return GST_PAD_PROBE_OK;
    }
    GstBuffer* buffer = gst_pad_probe_info_get_buffer(probe);
    const std::optional<VideoPacket> packet = gets_whole_frames() ? stream_.packet_of(buffer) : std::nullopt;
    if (!packet) {
      return GST_PAD_PROBE_OK;
    }
    const std::string damage = damage_in(buffer);
    std::unique_lock lock(mutex_);
    newest_ = ledger_.add(*packet);
    newest_is_key_ = packet->key;
    first_key_ = packet->key ? first_key_.value_or(newest_) : first_key_;
    if (!damage.empty()) {
      ledger_.blame_newest(damage);
    }
    // Other decoders need to see a damaged packet to keep their order. A JPEG decoder might stop at it.
    if (damage.empty() || !stream_.is_jpeg()) {
      gst_buffer_add_reference_timestamp_meta(writable_buffer(probe), packet_number_caps(),
                                              static_cast<GstClockTime>(newest_), GST_CLOCK_TIME_NONE);
      if (is_libav_) {
        listen_to_libav(weak_from_this());
      }
      return GST_PAD_PROBE_OK;
    }
    if (has_output_ && ledger_.open_packets() == 1) {
      const std::vector<PacketFate> lost = ledger_.close();
      lock.unlock();
      announce(lost);
    }
    return GST_PAD_PROBE_DROP;
  }

  GstPadProbeReturn on_output(GstPadProbeInfo* probe) {
    if ((probe->type & GST_PAD_PROBE_TYPE_BUFFER) != 0) {
      return on_frame(probe);
    }
    GstEvent* event = gst_pad_probe_info_get_event(probe);
    if (event->type == GST_EVENT_SEGMENT) {
      gst_event_copy_segment(event, &output_segment_);
    } else if (event->type == GST_EVENT_EOS) {
      std::unique_lock lock(mutex_);
      const std::vector<PacketFate> lost = has_output_ ? ledger_.close() : std::vector<PacketFate>{};
      lock.unlock();
      // A pad that holds the end of its stream pushes nothing more, so these go straight to its peer.
      const Owned<GstPad> peer(gst_pad_get_peer(decoder_->srcpad));
      for (const PacketFate& frame : peer ? lost : std::vector<PacketFate>{}) {
        gst_pad_send_event(peer.get(), event_for(frame));
      }
    }
    return GST_PAD_PROBE_OK;
  }

  void on_damage() override {
    const std::scoped_lock lock(mutex_);
    ledger_.blame_newest("the decoder found errors in it");
  }

  void on_lacking_reference() override {
    const std::scoped_lock lock(mutex_);
    if (!newest_is_key_) {
      ledger_.blame_reference_of_newest();
    }
  }

  [[nodiscard]] int reorder_delay() {
    const std::scoped_lock lock(mutex_);
    return is_libav_ ? reorder_delay_ : 0;
  }

 private:
  [[nodiscard]] bool gets_whole_frames() const {
    if (stream_.is_jpeg()) {
      return gets_whole_jpegs_ || (stream_.is_timed() && stream_.states_size());
    }
    return gst_video_decoder_get_packetized(decoder_) != 0;
  }

  [[nodiscard]] std::string damage_in(GstBuffer* buffer) {
    const std::optional<NalFraming> framing = stream_.framing();
    GstMapInfo memory{};
    if ((!framing && !stream_.is_jpeg()) || gst_buffer_map(buffer, &memory, GST_MAP_READ) == 0) {
      return {};
    }
    const std::span<const std::uint8_t> bytes(memory.data, memory.size);
    std::string damage;
    if (framing) {
      damage = zeros_.counts(has_zeros_in_slice(bytes, *framing)) ? "some of its data has been replaced by zeros" : "";
    } else if (!is_hardware_ || !ends_as_jpeg(bytes)) {
      // Whoever decodes in hardware has no CPU to spare for reading the codes of every frame.
      damage = jpegs_.damage_in(bytes);
    }
    gst_buffer_unmap(buffer, &memory);
    return damage;
  }

  [[nodiscard]] std::vector<std::int64_t> held_packets() const {
    std::vector<std::int64_t> numbers;
    GList* frames = gst_video_decoder_get_frames(decoder_);
    for (const GList* item = frames; item != nullptr; item = item->next) {
      auto* frame = static_cast<GstVideoCodecFrame*>(item->data);
      if (const std::optional<std::int64_t> number = packet_number_of(frame->input_buffer)) {
        numbers.push_back(*number);
      }
      gst_video_codec_frame_unref(frame);
    }
    g_list_free(frames);
    return numbers;
  }

  [[nodiscard]] PacketLedger::Outcome account_for(GstBuffer* buffer) {
    const std::optional<std::int64_t> number = packet_number_of(buffer);
    const std::vector<std::int64_t> held = held_packets();
    const std::scoped_lock lock(mutex_);
    has_output_ = true;
    if (!number) {
      // This decoder does not tell which packet a frame is from, so none can be called lost.
      static_cast<void>(ledger_.close());
      return {};
    }
    reorder_delay_ = number == first_key_ ? static_cast<int>(newest_ - *number) : reorder_delay_;
    return ledger_.came_out(*number, held);
  }

  GstPadProbeReturn on_frame(GstPadProbeInfo* probe) {
    GstBuffer* buffer = gst_pad_probe_info_get_buffer(probe);
    PacketLedger::Outcome outcome = account_for(buffer);
    PacketFate& frame = outcome.frame;
    const std::optional<Duration> stamped = running_time_of(output_segment_, buffer->pts);
    frame.time = frame.time ? frame.time : stamped;
    if (frame.damage.empty() && GST_BUFFER_FLAG_IS_SET(buffer, GST_BUFFER_FLAG_CORRUPTED)) {
      frame.damage = "the decoder marks it as corrupt";
    }
    if (!frame.hidden && !frame.damage.empty()) {
      outcome.lost.push_back(frame);
    }
    announce(outcome.lost);
    if (frame.hidden || !frame.damage.empty()) {
      return GST_PAD_PROBE_DROP;
    }
    if (frame.time && frame.time != stamped && *frame.time >= Duration{} && output_segment_.format == GST_FORMAT_TIME) {
      writable_buffer(probe)->pts = gst_segment_position_from_running_time(&output_segment_, GST_FORMAT_TIME,
                                                                           static_cast<guint64>(frame.time->count()));
    }
    return GST_PAD_PROBE_OK;
  }

  [[nodiscard]] static GstEvent* event_for(const PacketFate& frame) {
    GstStructure* fields = gst_structure_new(damage_event_name, "damage", G_TYPE_STRING, frame.damage.c_str(), nullptr);
    if (frame.time) {
      gst_structure_set(fields, "time", G_TYPE_INT64, static_cast<gint64>(frame.time->count()), nullptr);
    }
    return gst_event_new_custom(GST_EVENT_CUSTOM_DOWNSTREAM, fields);
  }

  void announce(const std::vector<PacketFate>& frames) const {
    for (const PacketFate& frame : frames) {
      gst_pad_push_event(decoder_->srcpad, event_for(frame));
    }
  }

  GstVideoDecoder* decoder_;  ///< It owns this.
  bool gets_whole_jpegs_;
  bool is_libav_;
  bool is_hardware_;
  PacketStream stream_;
  JpegChecker jpegs_;
  UnusualSign zeros_;
  GstSegment output_segment_{};

  std::mutex mutex_;  ///< For all below, since a hardware decoder's frames come out on a thread of their own.
  PacketLedger ledger_;
  std::int64_t newest_ = 0;
  bool newest_is_key_ = false;
  std::optional<std::int64_t> first_key_;
  int reorder_delay_ = 0;
  bool has_output_ = false;  ///< Until then the decoder has no caps, and no event can follow them.
};

using SharedDecoderWatch = std::shared_ptr<DecoderWatch>;

}  // namespace

void watch_decoder(GstVideoDecoder* decoder, bool gets_whole_jpegs) {
  gst_video_decoder_set_max_errors(decoder, -1);
  if (is_libav_decoder(decoder) && has_property(GST_ELEMENT(decoder), "max-threads")) {
    // What libav logs on threads of its own cannot be traced to a packet.
    int threads = 0;
    g_object_get(decoder, "max-threads", &threads, nullptr);
    g_object_set(decoder, "max-threads", std::max(threads, 1), nullptr);
  }
  const auto watch = std::make_shared<DecoderWatch>(decoder, gets_whole_jpegs);
  g_object_set_data_full(G_OBJECT(decoder), decoder_watch_key, new SharedDecoderWatch(watch),
                         [](gpointer owner) { delete static_cast<SharedDecoderWatch*>(owner); });
  add_probe(decoder->sinkpad, buffers_and_events,
            [watch](GstPad*, GstPadProbeInfo* probe) { return watch->on_input(probe); });
  add_probe(decoder->srcpad, buffers_and_events,
            [watch](GstPad*, GstPadProbeInfo* probe) { return watch->on_output(probe); });
}

std::optional<PacketFate> damaged_frame_in(GstEvent* event) {
  if (event->type != GST_EVENT_CUSTOM_DOWNSTREAM || gst_event_has_name(event, damage_event_name) == 0) {
    return std::nullopt;
  }
  const GstStructure* fields = gst_event_get_structure(event);
  gint64 time = 0;
  return PacketFate{gst_structure_get_int64(fields, "time", &time) != 0 ? std::optional(Duration(time)) : std::nullopt,
                    gst_structure_get_string(fields, "damage")};
}

int reorder_delay_of(GstVideoDecoder* decoder) {
  const auto* watch = static_cast<const SharedDecoderWatch*>(g_object_get_data(G_OBJECT(decoder), decoder_watch_key));
  return watch != nullptr ? (*watch)->reorder_delay() : 0;
}

}  // namespace chorus

#endif
