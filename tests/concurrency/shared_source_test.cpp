#include "hw/src/framing/shared_source.hpp"

#include <atomic>
#include <thread>

#include <sys/eventfd.h>
#include <unistd.h>

#include "hw/src/framing/framed_source.hpp"
#include "hw/src/isp/software_source.hpp"
#include "tests/support/chaos.hpp"
#include "tests/support/checks.hpp"

namespace chorus::test {
namespace {

constexpr ImageFormat capture_box_format{PixelLayout::rgb, {48, 16}};
constexpr std::chrono::milliseconds capture_box_period{10};

struct CaptureBoxCounts {
  std::atomic<int> streaming = 0;
  std::atomic<int> opened_twice = 0;
};

/// A device with a thread of its own, which announces its frames now by a descriptor and now by a task. Each byte of a
/// frame is its number. Its counter is no atomic, so ThreadSanitizer sees any two calls that are not ordered.
class CaptureBox final : public Sensor {
 public:
  explicit CaptureBox(CaptureBoxCounts& counts) : counts_(&counts) {}

  void start(SensorHost& host, const StreamStart& /*start*/) override {
    counts_->opened_twice += counts_->streaming++;
    descriptor_ = eventfd(0, EFD_NONBLOCK);
    watch_ = host.watch(descriptor_, [this, &host] {
      if (eventfd_t count = 0; eventfd_read(descriptor_, &count) == 0) {
        deliver(host);
      }
    });
    thread_ = std::jthread([this, &host](const std::stop_token& stop) {
      while (!stop.stop_requested()) {
        std::this_thread::sleep_for(capture_box_period);
        eventfd_write(descriptor_, 1);
        std::this_thread::sleep_for(capture_box_period);
        host.schedule({}, [this, &host] { deliver(host); });
      }
    });
  }

  void stop() override {
    thread_ = {};
    watch_.reset();
    close(descriptor_);
    --counts_->streaming;
  }

 private:
  void deliver(SensorHost& host) {
    const std::shared_ptr<Image> image = host.buffer();
    std::fill_n(image->row(0), capture_box_format.bytes(), static_cast<std::uint8_t>(++sequence_));
    host.on_frame({image, sequence_, host.now()});
  }

  CaptureBoxCounts* counts_;
  std::uint32_t sequence_ = 0;
  int descriptor_ = -1;
  std::shared_ptr<void> watch_;
  std::jthread thread_;
};

/// Gives each of three cameras a third of one capture box. The second turns its part.
class CaptureBoxDevices final : public DeviceFactory {
 public:
  explicit CaptureBoxDevices(CaptureBoxCounts& counts)
      : box_(shared_source(
            std::make_shared<const SoftwareSource>(
                SourceInfo{.format = capture_box_format, .live = true},
                [&counts] { return std::make_unique<CaptureBox>(counts); }, std::make_shared<const Workers>(1)),
            3)) {}

  [[nodiscard]] SourceReader read_rig(Section& /*rig*/, std::span<const std::string> /*names*/) const override {
    return [this](Section& /*source*/, const CameraSpec& camera) {
      const int index = camera.name.front() - 'a';
      return framed_source(box_, {{16 * index, 0, {16, 16}}, {.quarter_turns = index % 2}});
    };
  }
  [[nodiscard]] Image read_picture(const std::filesystem::path& /*path*/) const override { return {}; }

 private:
  std::shared_ptr<const Source> box_;
};

TEST_CASE("a shared device streams once while its cameras come and go, and each frame keeps its pixels") {
  CaptureBoxCounts counts;
  Engine engine(
      {Rig::parse("group.fps = 100\ndefaults.source = {}\ncamera = [{name = 'a'}, {name = 'b'}, {name = 'c'}]",
                  "rig.toml", std::make_shared<const CaptureBoxDevices>(counts))},
      {.keep_inputs = true, .native_buffers = true});
  start_all(engine);
  Group& group = engine.group();
  // Takes sets until that camera has had some frames, so a device that is lost in a handover hangs the test.
  const auto await_frames = [&](std::size_t camera) {
    for (int frames = 0; frames < 5;) {
      const FrameSet set = engine.next_set().value();
      for (const CameraFrame& frame : set.cameras) {
        CHECK((!frame.input || frame.input->row(15)[47] == static_cast<std::uint8_t>(frame.sequence)));
      }
      frames += set.cameras[camera].input ? 1 : 0;
    }
  };
  const std::array<std::string, 3> names{"a", "b", "c"};
  for (std::size_t round = 0; round < 9; ++round) {
    const std::size_t stays = round % 3;
    group.leave(names[(stays + 1) % 3]);
    group.leave(names[(stays + 2) % 3]);
    await_frames(stays);
    if (round % 2 == 1) {
      group.leave(names[stays]);
    }
    std::ranges::for_each(names, [&](const std::string& name) { group.join(name); });
    await_frames((stays + 1) % 3);
  }
  group.stop();
  CHECK(adds_up(group.status()));
  CHECK_EQ(counts.opened_twice, 0);
  CHECK_EQ(counts.streaming, 0);
}

}  // namespace
}  // namespace chorus::test
