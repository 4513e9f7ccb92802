#pragma once
#ifdef CHORUS_WITH_GSTREAMER

#include <condition_variable>
#include <deque>
#include <mutex>
#include <optional>
#include <string>

#include "chorus/core/values.hpp"
#include "hw/src/gstreamer/launch.hpp"

namespace chorus {

struct DecodedFrame {
  std::optional<Duration> time;  ///< The pipeline's running time, if the frame has one.
  Owned<GstSample> sample;       ///< Null if the frame is damaged, or was lost in the decoder.
  std::string damage;            ///< Then the reason.
};

/// Hands frames from a pipeline's thread to their reader. Unlike appsink's queue, it keeps damaged ones in their place.
class FrameQueue {
 public:
  /// Waits for room. After `close` it discards the frame.
  void push(DecodedFrame frame) {
    constexpr std::size_t most_frames = 2;
    std::unique_lock lock(mutex_);
    changed_.wait(lock, [&] { return closed_ || frames_.size() < most_frames; });
    if (!closed_) {
      frames_.push_back(std::move(frame));
      changed_.notify_all();
    }
  }

  void close() {
    const std::scoped_lock lock(mutex_);
    closed_ = true;
    changed_.notify_all();
  }

  [[nodiscard]] std::optional<DecodedFrame> pop(Duration wait) {
    std::unique_lock lock(mutex_);
    changed_.wait_for(lock, wait, [&] { return closed_ || !frames_.empty(); });
    if (frames_.empty()) {
      return std::nullopt;
    }
    DecodedFrame frame = std::move(frames_.front());
    frames_.pop_front();
    changed_.notify_all();
    return frame;
  }

  [[nodiscard]] bool ended() const {
    const std::scoped_lock lock(mutex_);
    return closed_ && frames_.empty();
  }

 private:
  mutable std::mutex mutex_;
  std::condition_variable changed_;
  std::deque<DecodedFrame> frames_;
  bool closed_ = false;
};

}  // namespace chorus

#endif
