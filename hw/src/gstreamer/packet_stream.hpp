#pragma once
#ifdef CHORUS_WITH_GSTREAMER

#include <optional>
#include <string>

#include <gst/gst.h>

#include "hw/src/gstreamer/packet_checks.hpp"
#include "hw/src/gstreamer/packet_ledger.hpp"

namespace chorus {

/// The running time of a timestamp. It is negative ahead of the segment.
[[nodiscard]] std::optional<Duration> running_time_of(const GstSegment& segment, GstClockTime timestamp);

/// The time between frames that caps state.
[[nodiscard]] std::optional<Seconds> period_in(const GstCaps* caps);

/// Follows the compressed video that passes one pad. A clip's index and its decoder both use it, and so agree.
class PacketStream {
 public:
  PacketStream() { gst_segment_init(&segment_, GST_FORMAT_UNDEFINED); }

  void note(GstEvent* event);
  /// Nothing for a buffer that has no frame of its own, such as a header or a second field.
  [[nodiscard]] std::optional<VideoPacket> packet_of(GstBuffer* buffer);

  /// If not, its buffers are mostly arbitrary pieces of a file.
  [[nodiscard]] bool is_timed() const { return segment_.format == GST_FORMAT_TIME; }
  [[nodiscard]] bool states_size() const { return states_size_; }
  [[nodiscard]] bool is_jpeg() const { return media_type_ == "image/jpeg"; }
  /// Of H.264 and H.265.
  [[nodiscard]] std::optional<NalFraming> framing() const { return framing_; }

 private:
  void note_caps(const GstCaps* caps);
  [[nodiscard]] bool is_second_field(std::optional<Duration> time);
  [[nodiscard]] bool is_disposable(GstBuffer* buffer) const;

  GstSegment segment_{};
  std::string media_type_;
  bool states_size_ = false;
  std::optional<NalFraming> framing_;
  std::optional<Seconds> period_of_field_pairs_;
  std::optional<Duration> first_field_;
};

}  // namespace chorus

#endif
