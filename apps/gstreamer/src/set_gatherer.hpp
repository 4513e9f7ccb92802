#pragma once

#include <condition_variable>
#include <mutex>
#include <optional>
#include <vector>

#include "chorus/core/frame_set.hpp"
#include "hw/internal/gst_owned.hpp"

namespace chorus {

/// A frame that has come in at a pad, and has been measured.
struct PadFrame {
  std::shared_ptr<const Image> image;
  std::shared_ptr<const Statistics> statistics;
  GstClockTime time = 0;  ///< Running time.
};

/// The frames of one moment.
struct GatheredSet {
  struct Entry {
    std::optional<PadFrame> frame;
    Loss loss = Loss::not_due;      ///< If there is none, why.
    std::optional<Seconds> period;  ///< Unless the camera's stream has not begun.
    Size size;                      ///< Likewise.
  };

  GstClockTime time = 0;
  Seconds period{};            ///< Of the fastest camera.
  std::vector<Entry> cameras;  ///< Empty once all streams have ended.
  std::vector<Notice> notices;
  int timeline = 0;  ///< Rises whenever running time begins anew.
};

/// Pairs the frames of several streaming threads by their running times, for one thread that takes the sets.
///
/// In a live pipeline a set closes on a deadline of the pipeline's clock, and sets go on when all cameras have stopped.
/// In any other, a camera is waited for until a timeout. Either way, one that has stalled is not waited for again until
/// it is back. Cameras count as in the rig. All calls are safe from any thread.
class SetGatherer {
 public:
  struct Timing {
    bool live = false;
    GstClockTime upstream_latency = 0;
    GstClockTime extra_wait = 0;  ///< In a live pipeline, beyond one period.
    GstClockTime timeout = 0;     ///< In any other; 0 for none.
  };

  enum class Admission { accepted, late, flushing };

  explicit SetGatherer(GstElement* element) : element_(element) {}

  /// `periods` are the rig's, until the streams tell their own.
  void open(std::span<const Seconds> periods);
  /// Frees all that wait.
  void close();
  void set_playing(bool playing);
  void set_timing(const Timing& timing);
  /// The most by which a live set closes later than its first frame comes.
  [[nodiscard]] GstClockTime longest_wait() const;

  // What happens to a camera's stream.
  void connect(std::size_t camera, bool connected);
  void describe(std::size_t camera, Size size, std::optional<Seconds> period);
  void set_ended(std::size_t camera, bool ended);
  /// It has said that it has no frame before that time.
  void skip_until(std::size_t camera, GstClockTime time);
  /// Its thread is pushing a buffer, which takes as long as a pipeline stays paused.
  void set_pushing(std::size_t camera, bool pushing);
  void start_flush(std::size_t camera);
  void stop_flush(std::size_t camera);
  /// Its frames are from before a seek, and count for nothing until it has flushed.
  void set_outdated(std::size_t camera, bool outdated);

  /// Waits until the camera's last frame has been taken. A late frame joins the next set, unless a newer one comes or
  /// it is too old. Without a time, or with one that does not rise, a frame follows the last by a period.
  Admission submit(std::size_t camera, PadFrame frame);
  /// Waits until the camera's frame has been taken, and its set is `done`. False if a flush comes first.
  [[nodiscard]] bool wait_until_done(std::size_t camera);

  /// Waits for the next set. Nothing once closed.
  [[nodiscard]] std::optional<GatheredSet> next_set();
  void done();

  /// No set is gathered from now until `resume`, after which running time begins anew.
  void suspend();
  void resume();
  [[nodiscard]] int timeline() const;

 private:
  struct Stream {
    Seconds period{};
    Size size;
    bool connected = false;
    bool ended = false;
    bool flushing = false;
    bool outdated = false;
    bool pushing = false;
    bool stalled = false;
    bool missed = false;  ///< The last notice said that it is late.
    bool in_open_set = false;
    std::optional<PadFrame> waiting;
    std::optional<PadFrame> late;
    std::optional<GstClockTime> last_time;   ///< Of the last frame that came,
    std::optional<GstClockTime> taken_time;  ///< and of the last that was in a set.
    GstClockTime skipped_until = 0;
    GstClockTimeDiff lag = 0;  ///< How long after its time the last frame came.
  };

  /// Changes the state under the lock, and wakes all that wait.
  template <typename Change>
  void update(const Change& change);

  [[nodiscard]] Seconds set_period() const;
  [[nodiscard]] GstClockTime window_end(GstClockTime start) const;
  [[nodiscard]] const Stream* earliest() const;
  [[nodiscard]] bool is_awaited(const Stream& stream, GstClockTime end) const;
  /// Both wait until something changes, or return true once it is too late for the set.
  [[nodiscard]] bool wait_for_deadline(std::unique_lock<std::mutex>& lock, GstClockTime start);
  [[nodiscard]] bool wait_for_timeout(std::unique_lock<std::mutex>& lock, GstClockTime start);
  [[nodiscard]] GatheredSet take_set(GstClockTime start);
  [[nodiscard]] GatheredSet::Entry take_entry(Stream& stream, GstClockTime start, GstClockTime end);

  GstElement* element_;
  mutable std::mutex mutex_;
  std::condition_variable changed_;
  GstClockID deadline_ = nullptr;  ///< While it is waited for.
  std::uint64_t changes_ = 0;
  std::vector<Stream> streams_;
  Timing timing_;
  bool open_ = false;
  bool playing_ = false;
  bool suspended_ = false;
  bool end_reported_ = false;
  int timeline_ = 0;
  std::optional<GstClockTime> last_set_time_;
  GstClockTime closed_until_ = 0;  ///< Earlier frames are late.
  GstClockTimeDiff lag_ = 0;       ///< Of the stream that sets follow.
  bool last_set_was_empty_ = false;
  std::optional<std::chrono::steady_clock::time_point> waiting_since_;
};

}  // namespace chorus
