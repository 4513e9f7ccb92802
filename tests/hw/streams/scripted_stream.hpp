#pragma once

#include <cmath>

#include "chorus/hw/devices.hpp"
#include "hw/src/gstreamer/live_sensor.hpp"
#include "hw/src/isp/software_source.hpp"
#include "tests/support/dice.hpp"

namespace chorus::test {

/// A network camera on virtual time. Times are in seconds from the start of the run.
struct StreamScript {
  enum class Stamps { none, true_time, made_up };
  enum class Outage { stall, refusal };

  double fps = 30;
  std::optional<double> stated_fps;  ///< Stamps are made up from it.
  Stamps stamps = Stamps::none;
  bool is_device = false;
  double change_at = 1e9;
  double later_fps = 0;

  double lag = 0;
  double jitter = 0;   ///< Each frame is delayed by up to this.
  double bursts = 0;   ///< Frames get through only at multiples of this.
  double backlog = 0;  ///< A connection holds its first frames back for this long.
  double share_lost = 0;
  double damaged_from = 1e9;
  double damaged_until = 1e9;

  Outage outage = Outage::stall;  ///< It ends each connection that it meets.
  double outage_from = 1e9;
  double outage_until = 1e9;

  std::uint32_t seed = 0;
  std::shared_ptr<std::vector<double>> connections = std::make_shared<std::vector<double>>();  ///< When each began.
};

inline constexpr ImageFormat scripted_format{PixelLayout::rgb, {32, 32}};

/// The frames of one connection.
class ScriptedConnection {
 public:
  ScriptedConnection(StreamScript script, double begin)
      : script_(std::move(script)), dice_(script_.seed), begin_(begin), taken_(begin + dice_.real(0, 0.1)) {}

  [[nodiscard]] StreamFrame next() {
    do {
      taken_ += 1 / (taken_ < script_.change_at ? script_.fps : script_.later_fps);
    } while (dice_.chance(script_.share_lost));
    double arrival = std::max(taken_ + script_.lag + dice_.real(0, script_.jitter), begin_ + script_.backlog);
    arrival = script_.bursts > 0 ? std::ceil(arrival / script_.bursts) * script_.bursts : arrival;
    arrival_ = std::max(arrival, arrival_ + 1e-4);

    StreamFrame frame{Time{to_duration(Seconds{arrival_})}};
    if (script_.stamps == StreamScript::Stamps::true_time) {
      frame.stamp = to_duration(Seconds{taken_ - begin_});
      frame.age = to_duration(Seconds{arrival_ - taken_});
    } else if (script_.stamps == StreamScript::Stamps::made_up) {
      frame.stamp = to_duration(Seconds{count_++ / script_.stated_fps.value_or(1)});
    }
    if (taken_ >= script_.damaged_from && taken_ < script_.damaged_until) {
      frame.damage = "they are cut";
    } else {
      frame.image = image_;
    }
    return frame;
  }

 private:
  StreamScript script_;
  Dice dice_;
  double begin_;
  double taken_;
  double arrival_ = -1e9;
  int count_ = 0;
  std::shared_ptr<const Image> image_ = std::make_shared<const Image>(scripted_format);
};

/// Plays a script on its camera's own clock.
class ScriptedFeed final : public StreamFeed {
 public:
  explicit ScriptedFeed(StreamScript script) : script_(std::move(script)) {}

  void connect(std::function<void()> on_news) override {
    on_news_ = std::move(on_news);
    begin_ = to_seconds(host->now().time_since_epoch());
    script_.connections->push_back(begin_);
    ++script_.seed;
    connection_ = std::make_shared<ScriptedConnection>(script_, begin_);
    send_next();
  }
  void disconnect() override {
    connection_.reset();
    news_ = {};
  }
  [[nodiscard]] News take_news() override { return std::exchange(news_, {}); }

  SensorHost* host = nullptr;

 private:
  void send_next() {
    const StreamFrame frame = connection_->next();
    host->schedule(frame.arrival, [this, frame, connection = std::weak_ptr(connection_)] {
      if (connection.expired()) {
        return;
      }
      if (to_seconds(frame.arrival.time_since_epoch()) < script_.outage_from || begin_ >= script_.outage_until) {
        news_.frames.push_back(frame);
        send_next();
      } else if (script_.outage == StreamScript::Outage::refusal) {
        news_.loss = "its server refuses";
      }
      on_news_();
    });
  }

  StreamScript script_;
  std::function<void()> on_news_;
  double begin_ = 0;
  std::shared_ptr<ScriptedConnection> connection_;
  News news_;
};

class ScriptedSensor final : public Sensor {
 public:
  ScriptedSensor(const StreamScript& script, const StreamRate& rate)
      : feed_(new ScriptedFeed(script)), sensor_(std::unique_ptr<StreamFeed>(feed_), rate) {}

  void start(SensorHost& host, const StreamStart& start) override {
    feed_->host = &host;
    sensor_.start(host, start);
  }
  void stop() override { sensor_.stop(); }

 private:
  ScriptedFeed* feed_;
  LiveSensor sensor_;
};

/// The rate that loading a rig finds, a minute before the run.
inline StreamRate probed_rate(const StreamScript& script, Seconds camera_period, SourceInfo& info) {
  RateProbe probe({camera_period, script.stated_fps ? std::optional(Seconds{1 / *script.stated_fps}) : std::nullopt,
                   script.is_device});
  for (ScriptedConnection connection(script, -60); !probe.has_enough();) {
    probe.add(connection.next());
  }
  return probe.settle(info);
}

/// The built-in devices, except that cameras with a script are streams. They keep the virtual clock.
class ScriptedStreams final : public DeviceFactory {
 public:
  explicit ScriptedStreams(std::map<std::string, StreamScript> scripts) : scripts_(std::move(scripts)) {}

  [[nodiscard]] SourceReader read_rig(Section& rig, std::span<const std::string> names) const override {
    return [read = devices_->read_rig(rig, names), this](Section& section, const CameraSpec& camera) {
      const std::shared_ptr<const Source> source = read(section, camera);
      return scripts_.contains(camera.name) ? stream_of(scripts_.at(camera.name), camera.period) : source;
    };
  }
  [[nodiscard]] Image read_picture(const std::filesystem::path& path) const override {
    return devices_->read_picture(path);
  }

 private:
  static std::shared_ptr<const Source> stream_of(const StreamScript& script, Seconds camera_period) {
    SourceInfo info{.format = scripted_format, .needs_buffers = false};
    const StreamRate rate = probed_rate(script, camera_period, info);
    return std::make_shared<const SoftwareSource>(
        std::move(info), [script, rate] { return std::make_unique<ScriptedSensor>(script, rate); },
        std::make_shared<const Workers>(1));
  }

  std::shared_ptr<const DeviceFactory> devices_ = builtin_devices(1);
  std::map<std::string, StreamScript> scripts_;
};

}  // namespace chorus::test
