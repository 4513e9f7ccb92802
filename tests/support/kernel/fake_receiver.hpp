#pragma once

#include "tests/support/kernel/fake_capture.hpp"
#include "tests/support/kernel/fake_media.hpp"
#include "tests/support/kernel/fake_sensor.hpp"

namespace chorus::test {

/// How the drivers of CSI-2 receivers differ.
struct ReceiverFacts {
  enum class Lead {
    graph,       ///< User space sets every pad, and the stream starts only if they all agree.
    video_node,  ///< Its format sets the sensor's mode.
    sensor,      ///< It takes a part of what the sensor sends, and checks nothing.
  };
  enum class Packing {
    words,    ///< Each pixel in 16 bits.
    either,   ///< That, or packed as on the bus.
    compact,  ///< One stream of bits, under the name of the format in words.
  };

  Lead lead = Lead::graph;
  Packing packing = Packing::either;
  int row_alignment = 32;
  bool has_frame_starts = false;
  bool waits_for_all_nodes = false;  ///< No frame comes until all video nodes with a link that is on are streaming.
};

/// The video node of a CSI-2 receiver.
class FakeReceiver final : public FakeCapture {
 public:
  FakeReceiver(FakeKernel& kernel, const FakeMedia& media, const ReceiverFacts& facts);

 private:
  [[nodiscard]] std::vector<std::uint32_t> fourccs() const override;
  Format settle(std::uint32_t fourcc, Size size, bool active) override;
  int start_streaming() override;
  void stop_streaming() override;
  Seconds expose() override;
  void draw(Buffer& buffer) override;

  [[nodiscard]] Format laid_out(std::uint32_t fourcc, Size size) const;
  [[nodiscard]] FakeSensor* linked_sensor() const;

  const FakeMedia& media_;
  ReceiverFacts facts_;
  std::vector<FakeSubdevice*> running_;
};

}  // namespace chorus::test
