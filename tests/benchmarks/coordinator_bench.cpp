#include <fmt/core.h>
#include <opencv2/stitching/detail/exposure_compensate.hpp>

#include "core/internal/base/grid.hpp"
#include "core/internal/base/median.hpp"
#include "core/internal/context/context.hpp"
#include "group/src/policy/policy.hpp"
#include "tests/benchmarks/bench.hpp"
#include "tests/support/rigs.hpp"
#include "tests/support/scenes.hpp"

namespace chorus::test {
namespace {

// The published seams are those after this many sets of Chorus, and this many feeds of OpenCV's compensator.
constexpr int sets_to_settle = 45;
constexpr int opencv_feeds = 5;

/// The group's policy on the statistics of one set. Measuring them is the ISP's work, and is not timed.
class PolicyRun {
 public:
  PolicyRun(Rig rig, const FrameSet& set) : rig_(std::move(rig)) {
    for (const RigCamera& camera : rig_.spec().cameras) {
      const CameraFrame& frame = set.cameras[observations_.size()];
      Context context(camera.spec, camera.source->info(), camera.control);
      observations_.push_back(context.observe(frame.statistics, {frame.exposure, frame.exposure, frame.exposure}));
      grids_.push_back(frame.statistics->grid);
    }
  }

  /// The set-up that a group pays once: it lays the patches over the zones, and factorises the meshes' matrix.
  [[nodiscard]] Policy fresh_policy() const { return {rig_, grids_, std::vector<Decision>(grids_.size())}; }

  void settle(Policy& policy) const {
    SetObservations set{.held = std::vector<bool>(observations_.size()), .elapsed = Seconds{1.0 / 30}};
    for (const Observation& observation : observations_) {
      set.latest.push_back(&observation);
    }
    for (int step = 0; step < sets_to_settle; ++step) {
      policy.decide(set);
    }
  }

  /// The mean time of a step while the policy settles, which is when steps cost most.
  [[nodiscard]] double step_milliseconds() const {
    constexpr int rounds = 9;
    std::vector<double> times;
    for (int round = 0; round < rounds; ++round) {
      Policy policy = fresh_policy();
      times.push_back(milliseconds_of([&] { settle(policy); }) / sets_to_settle);
    }
    return median(times);
  }

 private:
  Rig rig_;
  std::vector<Observation> observations_;
  std::vector<Size> grids_;
};

// OpenCV's whole solve. It gets the views as its stitcher would: on the surface, 640 pixels along the longer side.
// Laying them there is not timed.
std::function<void()> opencv_solve(const RigSpec& rig, const FrameSet& set) {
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
  return [views, masks] {
    constexpr int block_side = 32;
    cv::detail::BlocksChannelsCompensator(block_side, block_side, opencv_feeds)
        .feed(std::vector<cv::Point>(views.size()), views, masks);
  };
}

}  // namespace

void bench_coordinator() {
  for (const char* name : {"cart", "cloth", "garage"}) {
    const Rig rig = data_rig(name);
    const FrameSet set = last_set(rig, 1);
    const PolicyRun run(rig, set);
    const auto whole_solve = [&] {
      Policy policy = run.fresh_policy();
      run.settle(policy);
    };
    const auto times = race(5, {opencv_solve(rig.spec(), set), whole_solve});
    const double step = run.step_milliseconds();
    show(fmt::format("{}: one step", name), step, "ms");
    show("  BlocksChannels with five feeds", times[0], "ms");
    at_least("  45 steps, times as fast as that", times[0] / (step * sets_to_settle), 100, "×");
    show("  the same with the solver's set-up", times[0] / times[1], "×");
  }
  std::vector<double> per_camera;
  for (const int cameras : {4, 10, 20, 40}) {
    const Rig rig = rig_of(ring_rig(cameras, {512, 384}));
    per_camera.push_back(PolicyRun(rig, last_set(rig, 8)).step_milliseconds() / cameras);
    show(fmt::format("a ring of {}: one step per camera", cameras), per_camera.back() * 1000, "µs");
  }
  at_most("per camera, 40 cameras over 4", per_camera.back() / per_camera.front(), 1.5, "×");
}

}  // namespace chorus::test
