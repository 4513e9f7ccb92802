#include "hw/src/framing/shared_source.hpp"

#include <utility>

#include "hw/src/devices/per_run.hpp"
#include "hw/src/devices/redescribed_source.hpp"
#include "hw/src/framing/sensor_hub.hpp"

namespace chorus {
namespace {

struct HubMaker {
  std::shared_ptr<const Source> source;
  std::size_t cameras = 0;
  PerRun<SensorHub> hubs;
};

/// One camera's place at the hub of its run.
class HubSensor final : public Sensor {
 public:
  explicit HubSensor(std::shared_ptr<const HubMaker> maker) : maker_(std::move(maker)) {}
  ~HubSensor() override { stop(); }
  HubSensor(const HubSensor&) = delete;
  HubSensor& operator=(const HubSensor&) = delete;

  void start(SensorHost& host, const StreamStart& start) override {
    hub_ = maker_->hubs.of(start, *maker_->source, maker_->cameras);
    host_ = &host;
    hub_->join(host, start);
  }

  // The hub stays, so that a device which is away when all cameras come back is waited for, as an unshared one is.
  void stop() override {
    if (SensorHost* host = std::exchange(host_, nullptr)) {
      hub_->leave(*host);
    }
  }

 private:
  std::shared_ptr<const HubMaker> maker_;
  std::shared_ptr<SensorHub> hub_;
  SensorHost* host_ = nullptr;
};

class SharedSource final : public RedescribedSource {
 public:
  SharedSource(const std::shared_ptr<const Source>& source, std::size_t cameras)
      : RedescribedSource(source, source->info()) {
    maker_->source = source;
    maker_->cameras = cameras;
  }

  [[nodiscard]] std::unique_ptr<Sensor> open_sensor() const override { return std::make_unique<HubSensor>(maker_); }

 private:
  std::shared_ptr<HubMaker> maker_ = std::make_shared<HubMaker>();
};

}  // namespace

std::shared_ptr<const Source> shared_source(const std::shared_ptr<const Source>& source, std::size_t cameras) {
  return std::make_shared<const SharedSource>(source, cameras);
}

}  // namespace chorus
