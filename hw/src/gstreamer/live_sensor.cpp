#include "hw/src/gstreamer/live_sensor.hpp"

#include <algorithm>
#include <utility>

#include <fmt/format.h>

#include "hw/src/devices/backoff.hpp"
#include "hw/src/gstreamer/live_pacer.hpp"

namespace chorus {

/// The sensor from a start to a stop. The host drops all tasks at the stop, so none outlives it.
class LiveSensor::Run {
 public:
  Run(SensorHost& host, StreamFeed& feed, const StreamStart& start, const StreamRate& rate)
      : host_(host),
        feed_(feed),
        rate_(rate),
        pacer_(host, start, rate),
        rate_watch_(rate),
        reported_period_(rate.period),
        timeout_(host.now()) {
    step();
  }
  ~Run() { feed_.disconnect(); }
  Run(const Run&) = delete;
  Run& operator=(const Run&) = delete;

 private:
  enum class State { waiting, connecting, streaming };

  // What a new connection gets beyond the longest silence. A decoder waits for a key frame, which may be far off.
  static constexpr Duration usual_first_frame_wait = std::chrono::seconds(3);
  static constexpr Duration longest_first_frame_wait = std::chrono::seconds(12);

  void step() {
    StreamFeed::News news = feed_.take_news();
    for (StreamFrame& frame : news.frames) {
      take(std::move(frame));
    }
    if (news.loss) {
      lose(*news.loss);
    } else if (host_.now() >= timeout_) {
      time_out();
    }
    pacer_.advance();
    set_alarm(std::min(timeout_, pacer_.next_step()));
  }

  // An alarm that is already set for an earlier time will do, since each one sets the next.
  void set_alarm(Time when) {
    if (when < alarm_) {
      alarm_ = when;
      host_.schedule(when, [this, when] {
        if (alarm_ == when) {
          alarm_ = Time::max();
          step();
        }
      });
    }
  }

  void time_out() {
    if (state_ == State::waiting) {
      state_ = State::connecting;
      clock_ = StreamClock(rate_.stamps_keep_time);
      allow(longest_silence() + first_frame_wait_);
      feed_.connect([this] { host_.schedule({}, [this] { step(); }); });
      return;
    }
    if (state_ == State::connecting) {
      first_frame_wait_ = std::min(2 * first_frame_wait_, longest_first_frame_wait);
    }
    lose(fmt::format("it has sent no frame for {:.3g} s", to_seconds(allowed_)));
  }

  void allow(Duration wait) {
    allowed_ = wait;
    timeout_ = host_.now() + wait;
  }

  // rtspsrc waits two seconds for a lost packet, and a camera lengthens its frames at night.
  [[nodiscard]] Duration longest_silence() const {
    return to_duration(std::max(Seconds{3}, 10 * rate_watch_.period()));
  }

  void lose(const std::string& cause) {
    // A server that hangs up after a few frames must not be called at the highest rate.
    constexpr Seconds proven{5};
    if (state_ == State::streaming && last_arrival_ - streaming_since_ >= proven) {
      retry_waits_.reset();
    }
    feed_.disconnect();
    pacer_.lose_stream();
    rate_watch_.interrupt();
    damaged_since_.reset();
    if (!std::exchange(lost_, true)) {
      host_.notify("has lost its stream, which is started again: " + cause);
    }
    state_ = State::waiting;
    allow(retry_waits_.next_wait());
  }

  void take(StreamFrame frame) {
    if (std::exchange(state_, State::streaming) != State::streaming) {
      streaming_since_ = frame.arrival;
      first_frame_wait_ = usual_first_frame_wait;
    }
    if (std::exchange(lost_, false)) {
      static_cast<void>(host_.on_restart());
    }
    last_arrival_ = frame.arrival;
    const Time timestamp = clock_.timestamp_of(frame);
    follow_rate(timestamp);
    watch_damage(frame);
    const bool corrupt = !frame.image;
    pacer_.add({std::move(frame.image), sequence_++, timestamp, corrupt}, frame.arrival);
    allow(longest_silence());
  }

  void follow_rate(Time timestamp) {
    constexpr double worth_a_notice = 0.15;
    rate_watch_.add(timestamp);
    const Seconds period = rate_watch_.period();
    pacer_.set_stream_period(period);
    if (periods_agree(period, reported_period_, worth_a_notice) || host_.now() < next_rate_notice_) {
      return;
    }
    const bool too_fast = period * (1 + worth_a_notice) < rate_.camera_period;
    host_.notify(fmt::format("has a source that went from {:.3g} to {:.3g} fps{}", 1 / reported_period_.count(),
                             1 / period.count(),
                             too_fast ? fmt::format(", and takes {:.4g} fps", 1 / rate_.camera_period.count()) : ""));
    reported_period_ = period;
    next_rate_notice_ = host_.now() + rate_notice_waits_.next_wait();
  }

  // Single damaged frames are only counted.
  void watch_damage(const StreamFrame& frame) {
    constexpr Seconds lasting{1};
    if (frame.image) {
      damaged_since_.reset();
      reported_damage_ = false;
      return;
    }
    const Time since = damaged_since_.value_or(frame.arrival);
    damaged_since_ = since;
    if (frame.arrival - since >= lasting && !std::exchange(reported_damage_, true)) {
      host_.notify("gets only frames that cannot be used: " + frame.damage);
    }
  }

  SensorHost& host_;
  StreamFeed& feed_;
  StreamRate rate_;
  StreamClock clock_;
  StreamPacer pacer_;
  std::uint32_t sequence_ = 0;

  RateWatch rate_watch_;
  Seconds reported_period_;
  Time next_rate_notice_ = Time::min();
  /// A camera whose rate follows the light would otherwise fill the log.
  Backoff rate_notice_waits_{{.shortest = Seconds{2}, .longest = std::chrono::minutes(10)}};

  std::optional<Time> damaged_since_;
  bool reported_damage_ = false;

  State state_ = State::waiting;
  bool lost_ = false;
  Time streaming_since_;
  Time last_arrival_;
  Duration allowed_{};  ///< How long the present state may last without a frame.
  Time timeout_;
  Time alarm_ = Time::max();
  Backoff retry_waits_{{.shortest = Seconds{0.25}, .longest = Seconds{5}}};
  Duration first_frame_wait_ = usual_first_frame_wait;
};

LiveSensor::LiveSensor(std::unique_ptr<StreamFeed> feed, const StreamRate& rate)
    : feed_(std::move(feed)), rate_(rate) {}

LiveSensor::~LiveSensor() = default;

void LiveSensor::start(SensorHost& host, const StreamStart& start) {
  stop();
  run_ = std::make_unique<Run>(host, *feed_, start, rate_);
}

void LiveSensor::stop() { run_.reset(); }

}  // namespace chorus
