#include <fmt/core.h>
#include <opencv2/stitching/detail/exposure_compensate.hpp>

#include "core/internal/base/grid.hpp"
#include "group/src/policy/policy.hpp"
#include "tests/benchmarks/bench.hpp"
#include "tests/support/rigs.hpp"
#include "tests/support/scenes.hpp"

namespace chorus::test {
namespace {

// The mean time of the policy's first 45 steps, which are its dearest, on the statistics of a rig's frames.
double step_milliseconds(const Rig& rig, const FrameSet& set) {
  constexpr int steps = 45;
  std::vector<Observation> observations;
  std::vector<ZoneLayout> layouts;
  for (const RigCamera& camera : rig.spec().cameras) {
    const CameraFrame& frame = set.cameras[observations.size()];
    observations.push_back(
        Context(camera.spec, camera.source->info(), camera.control).observe(frame.statistics, {frame.exposure}));
    layouts.push_back({camera.source->info().format, frame.statistics->grid});
  }
  std::vector<const Observation*> seen(observations.size());
  std::ranges::transform(observations, seen.begin(), [](const Observation& observation) { return &observation; });
  std::vector<Policy> policies;
  constexpr int rounds = 5;
  policies.reserve(rounds);
  for (int round = 0; round < rounds; ++round) {
    policies.emplace_back(rig, layouts, std::vector<Decision>(seen.size()));
  }
  auto policy = policies.begin();
  const auto all_steps = [&] {
    for (int step = 0; step < steps; ++step) {
      policy->decide(seen);
    }
    ++policy;
  };
  return race(rounds, {all_steps})[0] / steps;
}

// One feed of the views as OpenCV's stitcher would give them: on the surface, 640 pixels along its longer side.
double opencv_milliseconds(const RigSpec& rig, const FrameSet& set) {
  constexpr int longer = 640;
  const Surface surface = rig.surface.value_or(Surface{});
  const Size size{static_cast<int>(longer * std::min(1.0, surface.aspect())),
                  static_cast<int>(longer / std::max(1.0, surface.aspect()))};
  std::vector<cv::UMat> views;
  std::vector<std::pair<cv::UMat, uchar>> masks;
  for (std::size_t camera = 0; camera < rig.fields_of_view.size(); ++camera) {
    cv::Mat view = cv::Mat::zeros(size.height, size.width, CV_8UC3);
    cv::Mat mask = cv::Mat::zeros(size.height, size.width, CV_8U);
    for (int i = 0; i < size.width * size.height; ++i) {
      const auto point =
          surface.at(cell_position(i % size.width, size.width), cell_position(i / size.width, size.height));
      if (const auto found = point ? rig.fields_of_view[camera].find(*point) : std::nullopt) {
        const Rgb light = light_at(*set.cameras[camera].input, *found);
        view.at<cv::Vec3b>(i) = {srgb_code(light.r), srgb_code(light.g), srgb_code(light.b)};
        mask.at<uchar>(i) = 255;
      }
    }
    view.copyTo(views.emplace_back());
    mask.copyTo(masks.emplace_back(cv::UMat(), 255).first);
  }
  const std::vector<cv::Point> corners(views.size());
  return race(5, {[&] { cv::detail::BlocksChannelsCompensator(32, 32, 1).feed(corners, views, masks); }})[0];
}

}  // namespace

void bench_coordinator() {
  for (const char* name : {"cart", "cloth", "garage"}) {
    const Rig rig = data_rig(name);
    const FrameSet set = last_set(rig, 1);
    const double ours = step_milliseconds(rig, set);
    show(fmt::format("{}: one step", name), ours, "ms");
    at_least(fmt::format("{}: times as fast as BlocksChannels' single feed", name),
             opencv_milliseconds(rig.spec(), set) / ours, 100, "×");
  }
  std::vector<double> per_camera;
  for (const int cameras : {4, 10, 20, 40}) {
    const Rig rig = rig_of(ring_rig(cameras, {512, 384}));
    per_camera.push_back(step_milliseconds(rig, last_set(rig, 8)) / cameras);
    show(fmt::format("a ring of {}: one step per camera", cameras), per_camera.back() * 1000, "µs");
  }
  at_most("per camera, 40 cameras over 4", per_camera.back() / per_camera.front(), 1.5, "×");
}

}  // namespace chorus::test
