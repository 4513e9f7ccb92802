#include "tests/support/kernel/fake_receiver.hpp"

#include <cerrno>

#include "tests/support/kernel/bayer_formats.hpp"

namespace chorus::test {

using Lead = ReceiverFacts::Lead;
using Packing = ReceiverFacts::Packing;

FakeReceiver::FakeReceiver(FakeKernel& kernel, const FakeMedia& media, const ReceiverFacts& facts)
    : FakeCapture(kernel,
                  facts.packing == Packing::compact ? V4L2_BUF_TYPE_VIDEO_CAPTURE_MPLANE : V4L2_BUF_TYPE_VIDEO_CAPTURE),
      media_(media),
      facts_(facts) {
  bus = media.bus;
  more_capabilities = facts.lead == Lead::graph ? V4L2_CAP_IO_MC : 0;
  has_frame_starts = facts.has_frame_starts;
  format = laid_out(V4L2_PIX_FMT_SRGGB10, {640, 480});
}

FakeSensor* FakeReceiver::linked_sensor() const {
  const FakeMedia::Pipeline pipeline = media_.pipeline_to(*this, false);
  return pipeline.error == 0 ? dynamic_cast<FakeSensor*>(pipeline.chain.back()) : nullptr;
}

std::vector<std::uint32_t> FakeReceiver::fourccs() const {
  const std::uint32_t sent = media_.pipeline_to(*this, false).arriving.code;
  std::vector<std::uint32_t> all;
  for (const BayerFormat& bayer : bayer_formats) {
    if (facts_.lead != Lead::video_node || bayer.code == sent) {
      if (facts_.packing == Packing::either && bayer.packed != 0) {
        all.push_back(bayer.packed);
      }
      all.push_back(bayer.in_words);
    }
  }
  return all;
}

FakeCapture::Format FakeReceiver::laid_out(std::uint32_t fourcc, Size size) const {
  const bool packed =
      facts_.packing == Packing::compact || bayer_with_fourcc(fourcc).value_or(BayerFormat{}).packed == fourcc;
  const int used = packed ? size.width * 10 / 8 : size.width * 2;
  const std::uint32_t stride = (used + facts_.row_alignment - 1) / facts_.row_alignment * facts_.row_alignment;
  return {fourcc, size, {{stride * size.height, stride}}};
}

FakeCapture::Format FakeReceiver::settle(std::uint32_t fourcc, Size size, bool active) {
  const std::vector<std::uint32_t> offered = fourccs();
  FakeSensor* sensor = linked_sensor();
  if (facts_.lead == Lead::video_node) {
    size = sensor->mode_near(size).size;
    if (active) {
      sensor->set_format({}, {0, size});
    }
  } else if (facts_.lead == Lead::sensor && sensor != nullptr) {
    const Size sent = sensor->format({}).value_or(FakeSubdevice::Format{}).size;
    size = {std::min(size.width, sent.width), std::min(size.height, sent.height)};
  }
  return laid_out(std::ranges::count(offered, fourcc) > 0 ? fourcc : offered.front(), size);
}

int FakeReceiver::start_streaming() {
  const FakeMedia::Pipeline pipeline = media_.pipeline_to(*this, facts_.lead == Lead::graph);
  const FakeSubdevice::Format own{bayer_with_fourcc(format.fourcc).value_or(BayerFormat{}).code, format.size};
  if (pipeline.error != 0 || (facts_.lead != Lead::sensor && pipeline.arriving != own)) {
    return pipeline.error != 0 ? pipeline.error : EPIPE;
  }
  running_ = pipeline.chain;
  std::ranges::for_each(running_, [](FakeSubdevice* subdevice) { ++subdevice->running_streams; });
  linked_sensor()->start_streaming();
  return FakeCapture::start_streaming();
}

void FakeReceiver::stop_streaming() {
  std::ranges::for_each(running_, [](FakeSubdevice* subdevice) { --subdevice->running_streams; });
}

Seconds FakeReceiver::expose() {
  const bool held_up =
      facts_.waits_for_all_nodes && std::ranges::any_of(media_.linked_nodes(), [](const FakeNode* node) {
        const auto* video = dynamic_cast<const FakeQueue*>(node);
        return video != nullptr && !video->streaming();
      });
  return held_up ? Seconds{} : linked_sensor()->expose();
}

void FakeReceiver::draw(Buffer& buffer) {
  const BayerFormat bayer = bayer_with_fourcc(format.fourcc).value_or(BayerFormat{});
  const std::size_t stride = format.planes[0].bytesperline;
  // The wall is even, so two rows stand for all.
  std::vector<std::uint8_t> rows(2 * stride);
  for (int y = 0; y < 2; ++y) {
    const std::vector<std::uint16_t> codes = linked_sensor()->row(y, format.size.width);
    std::uint8_t* out = rows.data() + y * stride;
    const auto put = [&](std::size_t bit, unsigned value) {
      out[bit / 8] |= static_cast<std::uint8_t>(value << bit % 8);
      out[bit / 8 + 1] |= static_cast<std::uint8_t>(value << bit % 8 >> 8);
    };
    for (std::size_t x = 0; x < codes.size(); ++x) {
      if (facts_.packing == Packing::compact) {
        put(10 * x, codes[x]);
      } else if (format.fourcc == bayer.packed) {
        out[x / 4 * 5 + x % 4] = static_cast<std::uint8_t>(codes[x] >> 2);
        out[x / 4 * 5 + 4] |= static_cast<std::uint8_t>((codes[x] & 3) << 2 * (x % 4));
      } else {
        put(16 * x, codes[x] << (bayer.bits - 10));
      }
    }
  }
  for (int y = 0; y < format.size.height; y += 2) {
    std::ranges::copy(rows, buffer.planes[0]->bytes.data() + y * stride);
  }
}

}  // namespace chorus::test
