#pragma once

#include <cstdint>
#include <deque>
#include <optional>
#include <vector>

#include "chorus/core/values.hpp"

#pragma GCC visibility push(default)
namespace chorus {

using SetIndex = std::int64_t;

/// Whether two frame periods are close enough to count as one rate.
[[nodiscard]] constexpr bool is_same_rate(Seconds a, Seconds b) {
  constexpr double tolerance = 1.02;
  return a < b * tolerance && b < a * tolerance;
}

/// Sorts frames into sets by their time, and says when a set can wait no longer.
///
/// Sets come at the rate of the fastest cameras, and follow the clock of one of them, the reference: the one whose rate
/// is the median, so that a camera with a bad clock pays for it alone. A frame joins the set nearest to it.
/// A set closes when all its frames are resolved, or else on their deadlines.
///
/// Where frames are measured ahead of the ISP, a set is gathered before it closes: once all its frames are measured.
class SetAssembler {
 public:
  struct Camera {
    Seconds period{};
    Duration patience{};  ///< How long a set waits for a frame that has not come.
    bool joined = true;
  };

  struct Placement {
    enum class Verdict {
      placed,
      surplus,  ///< The camera has a frame in that set already: its clock has gained a whole period.
      late,     ///< That set has closed.
      outside,  ///< Before the camera's first set, or after the last.
    };
    Verdict verdict = Verdict::outside;
    SetIndex set = 0;
  };

  enum class Presence {
    resolved,
    overdue,  ///< Placed, but not resolved in time.
    absent,   ///< A frame was due and none came.
    not_due,  ///< The camera is slower than the sets, or has left.
    drifted,  ///< Its clock has lost a whole period: one frame fell into the set before, and the next into the set
              ///< after.
  };

  /// A set that has been gathered, or has closed.
  struct Closed {
    SetIndex set = 0;
    Time time;
    std::vector<Presence> cameras;
  };

  SetAssembler(const std::vector<Camera>& cameras, Time epoch);

  /// `period` is the camera's present one, and `deadline` is when the frame must be resolved.
  Placement place(std::size_t camera, Time time, Time arrival, Seconds period, Time deadline);
  /// A camera whose times come from no sensor's clock is the reference only while no other can be.
  void set_yielding(std::size_t camera, bool yields) { streams_[camera].yields = yields; }
  /// Marks a placed frame as processed or lost. Returns false if its set has closed.
  bool resolve(std::size_t camera, SetIndex set);

  /// Marks a placed frame as being measured, or as no longer. Returns false if its set has closed.
  bool set_measuring(std::size_t camera, SetIndex set, bool measuring);

  /// The oldest set that has neither been gathered nor closed.
  [[nodiscard]] SetIndex ungathered() const { return ungathered_; }
  /// That set, if it has a frame or a later set has, and no measurement is left to wait for.
  /// A frame that is overdue is waited for until `give_up` at most. One that is on schedule is always waited for.
  [[nodiscard]] std::optional<Closed> gather_next(Time now, Time give_up);
  /// When `gather_next`, having returned nothing, must be tried again if nothing else happens.
  [[nodiscard]] Time next_gathering(Time give_up) const;

  /// The oldest set, if it is ready.
  [[nodiscard]] std::optional<Closed> close_next(Time now);
  /// When `close_next` must be tried again if nothing else happens.
  [[nodiscard]] Time next_deadline() const;

  /// A camera that joins is expected from the set `first` on.
  void join(std::size_t camera, SetIndex first);
  void leave(std::size_t camera) { streams_[camera].camera.joined = false; }
  /// Makes `end` the number of sets, unless it is less already.
  void end_at(SetIndex end) { end_ = std::min(end_, end); }
  [[nodiscard]] SetIndex end() const { return end_; }
  [[nodiscard]] bool finished() const { return oldest_ >= end_; }

  /// One past the newest set that has closed or has a frame.
  [[nodiscard]] SetIndex begun() const { return oldest_ + static_cast<SetIndex>(open_.size()); }
  [[nodiscard]] Time time_of(SetIndex set) const;
  [[nodiscard]] Seconds period() const { return period_; }

 private:
  struct Slot {
    std::optional<Time> deadline;  ///< Set once a frame is placed.
    bool resolved = false;
    bool measuring = false;
  };
  struct OpenSet {
    Time time;
    std::vector<Slot> slots;
  };
  struct Stream {
    Camera camera;
    bool paces = false;  ///< Runs at the rate of the sets.
    bool yields = false;
    bool silent = false;
    std::optional<Time> last_time;
    SetIndex last_set = -1;
    SetIndex first_set = 0;
    std::optional<Seconds> interval;  ///< Between its last two frames.
    Seconds jitter{};
    Duration lag{};          ///< From a timestamp to the frame's arrival, at its recent worst.
    Seconds interval_sum{};  ///< Over `intervals` steps from frame to frame, at the present rate.
    double intervals = 0;
    SetIndex drifted_past = -1;  ///< The last set that fell between two of its frames.

    [[nodiscard]] Seconds true_period() const { return interval_sum / intervals; }
  };

  [[nodiscard]] SetIndex nearest_set(const Stream& stream, Time time) const;
  [[nodiscard]] Time moment_of(SetIndex set) const;
  [[nodiscard]] Slot slot_of(std::size_t camera, SetIndex set) const;
  [[nodiscard]] std::optional<Time> expected_timestamp(const Stream& stream, SetIndex set) const;
  [[nodiscard]] bool due(const Stream& stream, SetIndex set) const;
  [[nodiscard]] Time wait_for_arrival(const Stream& stream, SetIndex set) const;
  [[nodiscard]] Time wait_to_gather(std::size_t camera, Time give_up) const;
  [[nodiscard]] Time wait_to_close(std::size_t camera) const;
  void find_pacers();
  static void time_interval(Stream& stream, Seconds interval);
  void follow(std::size_t camera, SetIndex set, Time time);
  [[nodiscard]] std::optional<std::size_t> better_reference() const;
  void change_reference(std::size_t camera);
  [[nodiscard]] Presence presence(std::size_t camera, SetIndex set) const;
  [[nodiscard]] Closed describe(SetIndex set) const;

  std::vector<Stream> streams_;
  Seconds period_;
  SetIndex anchor_set_ = 0;
  Time anchor_time_;
  std::optional<std::size_t> reference_;
  Duration reference_offset_{};  ///< From the reference's frames to their sets.
  SetIndex oldest_ = 0;
  SetIndex ungathered_ = 0;
  SetIndex end_ = INT64_MAX;
  std::deque<OpenSet> open_;
  // The cameras at which the last searches ended. Resuming there keeps a set's cost linear in its cameras.
  std::size_t gathering_waits_for_ = 0;
  std::size_t closing_waits_for_ = 0;
};

}  // namespace chorus
#pragma GCC visibility pop
