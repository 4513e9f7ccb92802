#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "chorus/core/values.hpp"

namespace chorus {

/// One compressed frame on its way into a decoder.
struct VideoPacket {
  std::optional<Duration> pts;
  std::optional<Duration> dts;
  bool key = false;
  bool disposable = false;   ///< No other frame refers to it.
  bool may_reorder = false;  ///< Its codec can show frames in another order than it stores them.
  bool hidden = false;       ///< It is only there to be referred to, as before the start of an edit list.
};

/// What became of a packet.
struct PacketFate {
  std::optional<Duration> time;
  std::string damage;  ///< Empty if its frame is sound.
  bool hidden = false;
};

/// Accounts for each packet that goes into a decoder: when its frame is shown, and whether it can be trusted.
///
/// AVI and bare streams only have times in the order of decoding. So each frame that comes out takes the earliest time
/// that is still open, which is its own wherever the container is right.
class PacketLedger {
 public:
  /// Returns the packet's number.
  std::int64_t add(const VideoPacket& packet);
  /// The newest packet is damaged, and so are the frames that refer to it.
  void blame_newest(const std::string& damage);
  /// The newest packet refers to one that never came, as all after it may.
  void blame_reference_of_newest();

  struct Outcome {
    std::vector<PacketFate> lost;  ///< The frames that should have come before this one.
    PacketFate frame;
  };
  /// A packet's frame has come out, while the decoder still works on those in `held`.
  [[nodiscard]] Outcome came_out(std::int64_t number, std::span<const std::int64_t> held);
  /// Gives up on all packets that are still open, and returns those that would have been shown, in that order.
  [[nodiscard]] std::vector<PacketFate> close();

  [[nodiscard]] std::size_t open_packets() const { return open_.size(); }
  /// Whether some packets had only a time of decoding.
  [[nodiscard]] bool lacks_pts() const { return lacks_pts_; }

 private:
  /// A place in the order of showing.
  struct Slot {
    Duration time{};
    bool timed = false;  ///< If not, `time` only keeps the order.
    bool hidden = false;
  };
  struct Entry {
    std::int64_t number = 0;
    std::int64_t group = 0;  ///< Counts key frames. Frames shown ahead of their key frame belong to the group before.
    VideoPacket packet;
    Slot slot;
    std::string damage;
    bool lost = false;
  };

  [[nodiscard]] Slot slot_of(const VideoPacket& packet) const;
  /// Whether the lack of a frame in a slot counts, when `out` is the next to be shown.
  [[nodiscard]] bool is_missed(const Slot& slot, const Entry* out) const;
  void note_lack_of_pts();
  void spoil(std::int64_t group, std::int64_t after);
  void spoil_after(const Entry& entry);
  [[nodiscard]] std::vector<Entry*> find_lost(const Entry& out, std::span<const std::int64_t> held);
  void take_earliest_slot(Entry& out);
  [[nodiscard]] std::vector<PacketFate> take_lost_before(const Entry* out);

  std::vector<Entry> open_;
  std::int64_t count_ = 0;
  std::int64_t group_ = 0;
  Duration key_time_ = Duration::min();
  Duration newest_time_{};
  Duration pts_lead_{};  ///< Of the first packet, over its DTS.
  Slot last_shown_;
  bool lacks_pts_ = false;
  bool pts_reordered_ = false;                         ///< The times are those of showing, for certain.
  bool slots_swapped_ = false;                         ///< They are those of decoding, for certain.
  std::map<std::int64_t, std::int64_t> spoilt_after_;  ///< By group: the number of its first damaged reference.
};

}  // namespace chorus
