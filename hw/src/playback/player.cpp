#include "hw/src/playback/player.hpp"

#include <cmath>
#include <map>
#include <utility>

#include <fmt/format.h>

#include "chorus/core/error.hpp"
#include "hw/src/playback/cadence.hpp"

namespace chorus {
namespace {

/// A frame that a camera takes.
struct TakenFrame {
  FootageFrame stored;
  Seconds time{};  ///< Within the pass.
  bool follows_gap = false;
};

/// One pass through a camera's footage, less the frames that its rate leaves out.
class FootagePass {
 public:
  FootagePass(const CameraFootage& camera, const Pairing& pairing) : camera_(camera), pairing_(pairing) {
    if (needs_decimation(camera.source_period, camera.camera_period)) {
      decimator_.emplace(camera.source_period, camera.camera_period);
    }
  }

  [[nodiscard]] bool decimates() const { return decimator_.has_value(); }

  /// Nothing at the end. Throws `InputError`.
  [[nodiscard]] std::optional<TakenFrame> next() {
    constexpr double gap_periods = 1.5;
    if (!reader_) {
      reader_ = camera_.footage.open();
    }
    bool follows_gap = false;
    while (std::optional<FootageFrame> stored = reader_->next()) {
      const Seconds time = pairing_.time_in_pass(stored->time);
      follows_gap = follows_gap || !last_time_ || time - *last_time_ >= camera_.source_period * gap_periods;
      last_time_ = time;
      if (!decimator_ || decimator_->pick(time)) {
        return TakenFrame{std::move(*stored), time, follows_gap};
      }
    }
    return std::nullopt;
  }

 private:
  const CameraFootage& camera_;
  Pairing pairing_;
  std::unique_ptr<FootageReader> reader_;
  std::optional<Decimator> decimator_;
  std::optional<Seconds> last_time_;
};

class Player final : public Sensor {
 public:
  Player(std::shared_ptr<const Timeline> timeline, std::size_t index)
      : timeline_(std::move(timeline)), camera_(timeline_->camera(index)), index_(index) {}
  ~Player() override { stop(); }
  Player(const Player&) = delete;
  Player& operator=(const Player&) = delete;

  void start(SensorHost& host, const StreamStart& start) override {
    host_ = &host;
    pairing_ = timeline_->pairing(index_, start.set_period > Seconds{} ? start.set_period : camera_.camera_period);
    passes_ = timeline_->passes_of(start);
    first_set_ = passes_->enter(this);
    notices_given_.clear();
    schedule(std::llround((start.first_frame - passes_->epoch()) / pairing_.set_period));
  }

  void stop() override {
    close_pass();
    if (const std::shared_ptr<Passes> passes = std::exchange(passes_, nullptr)) {
      passes->leave(this);
    }
  }

 private:
  enum class Topic { gap, damage, end, restart };

  [[nodiscard]] Time time_of(std::int64_t set) const {
    return passes_->epoch() + to_duration(pairing_.set_period * static_cast<double>(set));
  }
  [[nodiscard]] std::int64_t set_of(const TakenFrame& frame) const { return first_set_ + pairing_.set_of(frame.time); }

  void schedule(std::int64_t set) {
    host_->schedule(time_of(set), [this, set] {
      play(set);
      schedule(set + 1);
    });
  }

  void play(std::int64_t set) {
    if (finished_ && timeline_->repeats()) {
      restart_if_due(set);
    }
    if (!pass_) {
      pass_.emplace(camera_, pairing_);
      read_ahead(set);
    }
    // These lie before `start_s`, or before the camera joined.
    while (next_ && set_of(*next_) < set) {
      static_cast<void>(take_next(set));
    }
    if (next_ && set_of(*next_) == set) {
      deliver_nearest(set);
    } else {
      report_empty(set);
    }
  }

  void restart_if_due(std::int64_t set) {
    if (const std::int64_t first = passes_->first_set_by(set); first > first_set_ && first <= set) {
      close_pass();
      first_set_ = first;
      notify(Topic::restart, "starts again from its first frame, since all cameras have ended");
    }
  }

  void close_pass() {
    next_.reset();
    pass_.reset();
    last_time_.reset();
    reported_ = Loss::not_due;
    finished_ = false;
  }

  void read_ahead(std::int64_t set) {
    next_.reset();
    try {
      next_ = pass_.value().next();
    } catch (const InputError& error) {
      notify(Topic::damage, fmt::format("cannot be read any further: {}", error.what()));
    }
    if (!next_) {
      finished_ = true;
      passes_->finish(this, set + 1);
    }
  }

  [[nodiscard]] TakenFrame take_next(std::int64_t set) {
    TakenFrame frame = std::move(next_.value());
    last_time_ = frame.time;
    read_ahead(set);
    return frame;
  }

  void deliver_nearest(std::int64_t set) {
    const Seconds moment = pairing_.set_period * static_cast<double>(set - first_set_) + pairing_.centre;
    TakenFrame nearest = take_next(set);
    int others = 0;
    for (; next_ && set_of(*next_) <= set; ++others) {
      TakenFrame other = take_next(set);
      if (std::chrono::abs(other.time - moment) < std::chrono::abs(nearest.time - moment)) {
        nearest = std::move(other);
      }
    }
    reported_ = Loss::not_due;
    host_->on_frame(placed(load(nearest), nearest, set));
    // A second frame for a set is counted as surplus. Where the rate leaves frames out anyway, it is one of those.
    for (; others > 0 && !pass_.value().decimates(); --others) {
      host_->on_frame(placed({}, nearest, set));
    }
  }

  [[nodiscard]] Frame load(const TakenFrame& frame) {
    try {
      return frame.stored.load(*host_);
    } catch (const InputError& error) {
      notify(Topic::damage, fmt::format("has a damaged frame: {}", error.what()));
      return {.corrupt = true};
    }
  }

  [[nodiscard]] Frame placed(Frame frame, const TakenFrame& taken, std::int64_t set) const {
    const double periods = static_cast<double>(set) * (pairing_.set_period / camera_.camera_period);
    frame.sequence = static_cast<std::uint32_t>(std::llround(periods));
    frame.timestamp = time_of(first_set_) + to_duration(taken.time);
    frame.slot = {time_of(set), pairing_.set_period};
    return frame;
  }

  void report_empty(std::int64_t set) {
    const Neighbours frames{last_time_, next_ ? std::optional(next_->time) : std::nullopt, next_ && next_->follows_gap};
    const Seconds period = std::max(camera_.source_period, camera_.camera_period);
    const Loss reason = why_empty(set - first_set_, frames, period, pairing_);
    if (reason != Loss::not_due && std::exchange(reported_, reason) != reason) {
      if (next_) {
        notify(Topic::gap, fmt::format("has a gap: its next frame belongs to set {}", set_of(*next_)));
      } else {
        notify(Topic::end, "has ended: the other cameras go on without it");
      }
    }
    host_->on_empty_slot({time_of(set), pairing_.set_period}, reason);
  }

  // The sets' own fields tell of every lost frame. Notices only draw attention to the first few.
  void notify(Topic topic, std::string text) {
    constexpr int most_faults = 10;
    const bool is_fault = topic == Topic::gap || topic == Topic::damage;
    const int given = ++notices_given_[topic];
    if (given <= (is_fault ? most_faults : 1)) {
      host_->notify(given == most_faults ? text + "; more of these are only counted" : std::move(text));
    }
  }

  std::shared_ptr<const Timeline> timeline_;
  const CameraFootage& camera_;
  std::size_t index_;

  SensorHost* host_ = nullptr;
  Pairing pairing_;
  std::shared_ptr<Passes> passes_;
  std::map<Topic, int> notices_given_;

  std::int64_t first_set_ = 0;  ///< Of the present pass.
  std::optional<FootagePass> pass_;
  std::optional<TakenFrame> next_;
  std::optional<Seconds> last_time_;
  Loss reported_ = Loss::not_due;  ///< The absence since the last frame that a notice has told of.
  bool finished_ = false;
};

}  // namespace

std::unique_ptr<Sensor> make_player(std::shared_ptr<const Timeline> timeline, std::size_t camera) {
  return std::make_unique<Player>(std::move(timeline), camera);
}

}  // namespace chorus
