#include "group/src/probe/test_bench.hpp"

#include <future>

#include "group/src/actors/camera_buffers.hpp"

namespace chorus {

TestBench::TestBench(const RigCamera& camera, const Registers& first)
    : camera_(camera),
      runtime_(camera.source->info().live ? Runtime::Clock::real_time : Runtime::Clock::virtual_time),
      mailbox_(runtime_, 0),
      sensor_(camera.source->open_sensor()),
      isp_(camera.source->open_isp(camera.spec.isp)),
      image_(std::make_shared<Image>(camera.source->info().format)),
      registers_(first),
      levels_{static_cast<float>(camera.control->tuning.black_level),
              static_cast<float>(camera.control->tuning.white_level)} {
  mailbox_.call([&] { sensor_->start(*this, {now(), now(), false, first}); });
}

TestBench::~TestBench() {
  mailbox_.close();
  sensor_->stop();
}

std::shared_ptr<const Image> TestBench::as_isp_takes(std::shared_ptr<const Image> frame) const {
  if (isp_->takes_native_buffers()) {
    return frame;
  }
  return Repacker(packed_format_of(frame->format()), 1)(frame);
}

void TestBench::on_frame(Frame frame) {
  constexpr Size grid{4, 4};
  sensor_->write(registers_);
  const bool follows = frame.sequence - last_sequence_.value_or(frame.sequence) <= 1;
  last_sequence_ = frame.sequence;
  if (wanted_ == 0) {
    return;
  }
  const IspJob job{as_isp_takes(frame.image ? frame.image : image_),
                   levels_,
                   nullptr,
                   std::make_shared<Statistics>(Statistics{grid, std::vector<Zone>(grid.area())}),
                   0,
                   grid.width};
  const auto done = std::make_shared<std::promise<void>>();
  isp_->process(job, [done] { done->set_value(); });
  if (done->get_future().wait_for(std::chrono::seconds(5)) != std::future_status::ready) {
    isp_->abort();
    throw Error("has an ISP that does not answer");
  }
  readings_.push_back(
      {job.statistics->zones, frame.timestamp, frame.sequence, follows && frame.image && !frame.corrupt});
  --wanted_;
  runtime_.wake();
}

void TestBench::keep_black() {
  mailbox_.call([&] { levels_ = {}; });
}

std::vector<TestBench::Reading> TestBench::after_writing(const Registers& registers, std::size_t more) {
  mailbox_.call([&] {
    registers_ = registers;
    wanted_ = more + 1;
  });
  if (!runtime_.wait_until([&] { return wanted_ == 0; },
                           now() + to_duration(Seconds{5} + camera_.spec.period * 3 * more))) {
    throw Error("sends no frames");
  }
  return std::exchange(readings_, {});
}

}  // namespace chorus
