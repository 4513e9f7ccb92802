#pragma once

#include <memory>

#include "hw/src/gstreamer/live_feed.hpp"
#include "hw/src/gstreamer/live_rate.hpp"

namespace chorus {

/// Delivers a live stream. One that ends, fails or falls silent is started again, with growing waits, until that works.
class LiveSensor final : public Sensor {
 public:
  LiveSensor(std::unique_ptr<StreamFeed> feed, const StreamRate& rate);
  ~LiveSensor() override;

  void start(SensorHost& host, const StreamStart& start) override;
  void stop() override;

 private:
  class Run;

  std::unique_ptr<StreamFeed> feed_;
  StreamRate rate_;
  std::unique_ptr<Run> run_;
};

}  // namespace chorus
