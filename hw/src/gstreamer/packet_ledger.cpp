#include "hw/src/gstreamer/packet_ledger.hpp"

#include <algorithm>
#include <tuple>
#include <utility>

namespace chorus {

bool PacketLedger::is_missed(const Slot& slot, const Entry* out) const {
  // VP8 stores frames that are never shown, within a millisecond of one that is.
  const auto is_twin = [&](const Slot& other) {
    return slot.timed && other.timed && std::chrono::abs(slot.time - other.time) <= std::chrono::milliseconds(1);
  };
  return !slot.hidden && !is_twin(last_shown_) && !(out != nullptr && is_twin(out->slot));
}

PacketLedger::Slot PacketLedger::slot_of(const VideoPacket& packet) const {
  if (packet.dts && lacks_pts_) {
    return {*packet.dts + pts_lead_, true, packet.hidden};
  }
  return {packet.pts.value_or(newest_time_ + Duration(1)), packet.pts.has_value(), packet.hidden};
}

void PacketLedger::note_lack_of_pts() {
  lacks_pts_ = true;
  pts_reordered_ = false;
  for (Entry& entry : open_) {
    entry.slot = entry.packet.dts ? slot_of(entry.packet) : entry.slot;
  }
}

std::int64_t PacketLedger::add(const VideoPacket& packet) {
  if (count_ == 0 && packet.pts && packet.dts) {
    pts_lead_ = *packet.pts - *packet.dts;
  }
  if (!lacks_pts_ && !packet.pts && packet.dts) {
    note_lack_of_pts();
  }
  const Slot slot = slot_of(packet);
  if (packet.key) {
    ++group_;
    key_time_ = slot.time;
  } else if (count_ > 0 && !lacks_pts_ && slot.time < newest_time_) {
    pts_reordered_ = true;
  }
  newest_time_ = slot.time;
  const bool leads_key = !lacks_pts_ && slot.time < key_time_;
  open_.push_back({count_, leads_key ? group_ - 1 : group_, packet, slot});
  return count_++;
}

void PacketLedger::spoil(std::int64_t group, std::int64_t after) {
  std::int64_t& first = spoilt_after_.try_emplace(group, after).first->second;
  first = std::min(first, after);
}

void PacketLedger::spoil_after(const Entry& entry) {
  if (entry.lost && slots_swapped_) {
    // Nothing tells which of the open times was this frame's, so none of them is certain until the next key frame.
    spoil(entry.group, -1);
  } else if (!entry.packet.disposable) {
    spoil(entry.group, entry.number);
  }
  if (entry.packet.key) {
    spoil(entry.group - 1, entry.number);
  }
}

void PacketLedger::blame_newest(const std::string& damage) {
  if (!open_.empty() && open_.back().number == count_ - 1 && open_.back().damage.empty()) {
    open_.back().damage = damage;
    spoil_after(open_.back());
  }
}

void PacketLedger::blame_reference_of_newest() {
  if (!open_.empty()) {
    spoil(open_.back().group, open_.back().number - 1);
  }
}

std::vector<PacketLedger::Entry*> PacketLedger::find_lost(const Entry& out, std::span<const std::int64_t> held) {
  const std::int64_t newest_taken = std::max(out.number, held.empty() ? 0 : *std::ranges::max_element(held));
  const bool times_tell = pts_reordered_ || !out.packet.may_reorder;
  std::vector<Entry*> found;
  for (Entry& entry : open_) {
    const bool let_go = entry.number < newest_taken && std::ranges::find(held, entry.number) == held.end();
    const bool overtaken = (out.packet.key && entry.number < out.number) ||
                           (times_tell && entry.group == out.group && entry.slot.time < out.slot.time);
    if (!entry.lost && (let_go || overtaken)) {
      entry.lost = true;
      found.push_back(&entry);
    }
  }
  return found;
}

void PacketLedger::take_earliest_slot(Entry& out) {
  for (Entry& entry : open_) {
    if (!entry.lost && entry.group == out.group && entry.slot.time < out.slot.time) {
      std::swap(entry.slot, out.slot);
      slots_swapped_ = true;
    }
  }
}

std::vector<PacketFate> PacketLedger::take_lost_before(const Entry* out) {
  const auto place = [](const Entry& entry) { return std::tuple(entry.group, entry.slot.time, entry.number); };
  const auto stays = [&](const Entry& entry) { return out != nullptr && (!entry.lost || place(entry) > place(*out)); };
  const auto due = std::stable_partition(open_.begin(), open_.end(), stays);
  std::sort(due, open_.end(), [&](const Entry& a, const Entry& b) { return place(a) < place(b); });
  std::vector<PacketFate> lost;
  for (const Entry& entry : std::span(due, open_.end())) {
    const Slot& slot = entry.slot;
    if (is_missed(slot, out)) {
      lost.push_back({slot.timed ? std::optional(slot.time) : std::nullopt,
                      entry.damage.empty() ? "the decoder could make no picture of it" : entry.damage});
      last_shown_ = slot;
    }
  }
  open_.erase(due, open_.end());
  return lost;
}

PacketLedger::Outcome PacketLedger::came_out(std::int64_t number, std::span<const std::int64_t> held) {
  const auto found = std::ranges::find(open_, number, &Entry::number);
  if (found == open_.end()) {
    // It was given up on, or has come out before. Either way its time has passed.
    return {.frame = {.hidden = true}};
  }
  Entry out = std::move(*found);
  open_.erase(found);
  const std::vector<Entry*> newly_lost = find_lost(out, held);
  take_earliest_slot(out);
  for (const Entry* entry : newly_lost) {
    if (is_missed(entry->slot, &out)) {
      spoil_after(*entry);
    }
  }
  const auto spoilt = spoilt_after_.find(out.group);
  if (out.damage.empty() && spoilt != spoilt_after_.end() && spoilt->second < number) {
    out.damage = "it is built on an earlier frame that is damaged or lost";
  }
  spoilt_after_.erase(spoilt_after_.begin(), spoilt_after_.lower_bound(out.group - 1));
  Outcome outcome{take_lost_before(&out),
                  {out.slot.timed ? std::optional(out.slot.time) : std::nullopt, out.damage, out.slot.hidden}};
  last_shown_ = out.slot;
  return outcome;
}

std::vector<PacketFate> PacketLedger::close() { return take_lost_before(nullptr); }

}  // namespace chorus
