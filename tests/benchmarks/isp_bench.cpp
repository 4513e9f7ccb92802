#include <fmt/core.h>
#include <opencv2/imgproc.hpp>

#include "chorus/core/stages.hpp"
#include "chorus/hw/meter.hpp"
#include "chorus/hw/pictures.hpp"
#include "hw/src/isp/software_isp.hpp"
#include "sync/internal/isp_spec.hpp"
#include "tests/benchmarks/bench.hpp"
#include "tests/support/isp.hpp"
#include "tests/support/padded_images.hpp"
#include "tests/support/rigs.hpp"

namespace chorus::test {
namespace {

// The same steps in OpenCV: subtract, multiply, demosaic, transform, scale, table, to YUV. It measures no statistics.
std::function<void()> opencv_chain(const Image& frame) {
  struct Buffers {
    cv::Mat raw, gains, table, signal, gained, colour, corrected, narrow, toned, yuv;
  };
  const auto b = std::make_shared<Buffers>();
  const Size size = frame.size();
  const int bits = frame.format().bits;
  cv::Mat(size.height, size.width, bits > 8 ? CV_16U : CV_8U, const_cast<std::uint8_t*>(frame.row(0)))
      .convertTo(b->raw, CV_16U);
  b->gains = cv::Mat(size.height, size.width, CV_16U, cv::Scalar(1500));
  b->table = cv::Mat(1, 256, CV_8U);
  for (int code = 0; code < 256; ++code) {
    b->table.data[code] = srgb_code(static_cast<float>(code) / 255);
  }
  return [b, bits] {
    const cv::Matx33f matrix{1.6F, -0.45F, -0.15F, -0.3F, 1.55F, -0.25F, 0, -0.55F, 1.55F};
    cv::subtract(b->raw, cv::Scalar(4), b->signal);
    cv::multiply(b->signal, b->gains, b->gained, 1.0 / 1024);
    cv::demosaicing(b->gained, b->colour, cv::COLOR_BayerRG2RGB);
    cv::transform(b->colour, b->corrected, matrix);
    b->corrected.convertTo(b->narrow, CV_8U, 1.0 / (1 << (bits - 8)));
    cv::LUT(b->narrow, b->table, b->toned);
    cv::cvtColor(b->toned, b->yuv, cv::COLOR_RGB2YUV_I420);
  };
}

std::function<void()> pipeline_with(std::shared_ptr<const Image> frame, const IspParameters& parameters, int threads) {
  const auto isp = std::make_shared<SoftwareIsp>(std::make_shared<const Workers>(threads));
  return [isp, job = job_for(std::move(frame), parameters, IspSpec{}.zones)] { isp->process(job, [] {}); };
}

/// As the engine does by default: the meter first, and then a pass that measures nothing.
std::function<void()> metered_pipeline(std::shared_ptr<const Image> frame, const IspParameters& parameters) {
  const auto isp = std::make_shared<SoftwareIsp>(std::make_shared<const Workers>(1));
  const std::shared_ptr<Meter> meter = open_software_meter();
  IspJob job = job_for(std::move(frame), parameters, IspSpec{}.zones);
  job.statistics_wanted = false;
  return [isp, meter, job] {
    meter->measure(*job.input, job.parameters, *job.statistics);
    isp->process(job, [] {});
  };
}

// Local tone mapping is a mesh, which these parameters have.
IspParameters full_parameters() {
  IspParameters parameters = lively_parameters(0.01F, 1);
  parameters.stages =
      std::make_shared<const Stages>(Stages{std::make_shared<const StageSettings>(StageSettings{.full = true})});
  return parameters;
}

std::function<void()> full_pipeline(std::shared_ptr<const Image> frame, int threads = 1) {
  return pipeline_with(std::move(frame), full_parameters(), threads);
}

void check_cost_of_meter(const std::shared_ptr<const Image>& frame) {
  const auto basic = race(60, {basic_pipeline(frame), metered_pipeline(frame, lively_parameters(0.01F, 1))});
  const auto full = race(60, {full_pipeline(frame), metered_pipeline(frame, full_parameters())});
  at_least("basic after the meter, times as fast as with its own statistics", basic[0] / basic[1], 0.9, "×");
  at_least("full after the meter, times as fast as with its own statistics", full[0] / full[1], 0.9, "×");
}

// The kernel skips steps that no pixel nearby needs, so its time depends on the picture. Noise needs them all.
void show_processed() {
  const Image street = read_picture(data_path("data/drive-ring/front/0000.jpg"));
  const IspParameters parameters = lively_parameters(0, 0.8F);
  const double megapixels = static_cast<double>(street.size().area()) / 1e6;
  for (const PixelLayout layout : {PixelLayout::nv12, PixelLayout::uyvy, PixelLayout::rgb}) {
    const auto frame = std::make_shared<const Image>(convert_image(street, layout));
    const auto noise = std::make_shared<const Image>(noise_image(frame->format()));
    const auto times = race(60, {metered_pipeline(frame, parameters), metered_pipeline(noise, parameters)});
    show(fmt::format("meter and correction of a street, {}", to_string(frame->format())), times[0] / megapixels,
         "ns/px");
    show("  of noise", times[1] / megapixels, "ns/px");
  }
}

std::shared_ptr<const Image> tiled_to(const Image& frame, Size size) {
  auto large =
      std::make_shared<Image>(ImageFormat{PixelLayout::bayer, size, frame.format().bits, frame.format().bayer});
  for (int y = 0; y < size.height; ++y) {
    for (std::size_t x = 0; x < large->format().row_bytes(); ++x) {
      large->row(y)[x] = frame.row(y % frame.size().height)[x % frame.format().row_bytes()];
    }
  }
  return large;
}

void show_scaling(const std::shared_ptr<const Image>& frame) {
  Image copy = *frame;
  const auto times = race(60, {basic_pipeline(frame), basic_pipeline(frame, 2), full_pipeline(frame),
                               full_pipeline(frame, 2), [&] { copy = *frame; }});
  show("basic, gain from a second thread", times[0] / times[1], "×");
  show("full, gain from a second thread", times[2] / times[3], "×");
  show("full on two threads", static_cast<double>(frame->size().area()) / times[3] / 1000, "Mpx/s");
  show("basic, times as long as a copy of the frame", times[0] / times[4], "×");
  for (const Size size : {Size{1280, 800}, Size{2560, 1600}, Size{3840, 2160}, Size{5120, 3200}, Size{7168, 4480}}) {
    const auto large = tiled_to(*frame, size);
    const auto pair = race(7, {basic_pipeline(large), full_pipeline(large)});
    const double megapixels = static_cast<double>(size.area()) / 1e6;
    show(fmt::format("at {:.0f} Mpx: basic", megapixels), pair[0] / megapixels, "ns/px");
    show("  full", pair[1] / megapixels, "ns/px");
  }
}

}  // namespace

std::shared_ptr<const Image> frame_1080p() {
  return real_raw("ColorCheckerRAW_1920x1080_12bit_BGGR.raw", {PixelLayout::bayer, {1920, 1080}, 12, BayerOrder::bggr});
}

std::function<void()> basic_pipeline(std::shared_ptr<const Image> frame, int threads) {
  return pipeline_with(std::move(frame), lively_parameters(0.01F, 1), threads);
}

void bench_isp() {
  const auto frame = frame_1080p();
  const auto times = race(60, {opencv_chain(*frame), basic_pipeline(frame), full_pipeline(frame)});
  show("OpenCV's chain, 1080p, one thread", times[0], "ms");
  show("basic pipeline", times[1], "ms");
  show("full pipeline", times[2], "ms");
  at_least("basic, times as fast as OpenCV", times[0] / times[1], 6, "×");
  at_least("full, times as fast as OpenCV", times[0] / times[2], 1.5, "×");
  for_each_target([&](const char* name) {
    const auto three = race(15, {opencv_chain(*frame), basic_pipeline(frame), full_pipeline(frame)});
    show(fmt::format("with {}: basic", name), three[0] / three[1], "×");
    show("  full", three[0] / three[2], "×");
  });
  check_cost_of_meter(frame);
  show_processed();
  show_scaling(frame);

  Engine engine({data_rig("cvr-box")}, {.keep_inputs = true});
  start_all(engine);
  const auto chain = opencv_chain(*engine.next_set().value().cameras.front().input);
  const auto run = race(30, {chain, [&] { static_cast<void>(engine.next_set()); }});
  at_least("cvr-box through the whole engine, times as fast as OpenCV", 4 * run[0] / run[1], 3, "×");
}

}  // namespace chorus::test
