#include <fmt/core.h>
#include <opencv2/stitching/detail/exposure_compensate.hpp>

#include "chorus/hw/meter.hpp"
#include "core/internal/base/grid.hpp"
#include "core/internal/base/median.hpp"
#include "core/internal/context/context.hpp"
#include "group/src/policy/policy.hpp"
#include "tests/benchmarks/bench.hpp"
#include "tests/support/dice.hpp"
#include "tests/support/rigs.hpp"
#include "tests/support/scenes.hpp"

namespace chorus::test {
namespace {

/// One set's measuring and solving, as the engine does them.
class SetWork {
 public:
  SetWork(Rig rig, FrameSet set) : rig_(std::move(rig)), set_(std::move(set)), meter_(open_software_meter()) {
    for (const CameraFrame& frame : set_.cameras) {
      grids_.push_back(frame.statistics->grid);
      measured_.push_back(*frame.statistics);
    }
    // In a still scene the solver soon rests. Statistics that change from set to set keep it at work, as motion does.
    for (std::uint32_t seed = 0; seed < variants_.size(); ++seed) {
      Dice dice(seed);
      for (std::size_t index = 0; index < measured_.size(); ++index) {
        const RigCamera& camera = rig_.spec().cameras[index];
        const Exposure& exposure = set_.cameras[index].exposure;
        auto statistics = std::make_shared<Statistics>(measured_[index]);
        for (Zone& zone : statistics->zones) {
          zone.mean = zone.mean * static_cast<float>(dice.real(0.85, 1.15));
        }
        Context context(camera.spec, camera.source->info(), camera.control);
        variants_[seed].push_back(context.observe(statistics, {exposure}));
      }
    }
  }

  /// The set-up that a group pays once: it lays the patches over the zones, and factorises the meshes' matrices.
  [[nodiscard]] Policy fresh_policy() const { return {rig_, grids_, std::vector<Decision>(grids_.size())}; }

  void measure() {
    for (std::size_t camera = 0; camera < measured_.size(); ++camera) {
      meter_->measure(*set_.cameras[camera].input, set_.cameras[camera].parameters, measured_[camera]);
    }
  }

  void solve(Policy& policy, std::size_t number) const {
    SetObservations set{.held = std::vector<bool>(measured_.size()), .elapsed = Seconds{1.0 / 30}};
    for (const Observation& observation : variants_[number % variants_.size()]) {
      set.latest.push_back(&observation);
    }
    policy.decide(set);
  }

  /// The median times of the first set's solve, and of a later one's.
  [[nodiscard]] std::array<double, 2> solve_milliseconds() const {
    constexpr int rounds = 5;
    constexpr std::size_t sets = 30;
    std::array<std::vector<double>, 2> times;
    for (int round = 0; round < rounds; ++round) {
      Policy policy = fresh_policy();
      for (std::size_t set = 0; set < sets; ++set) {
        times[set == 0 ? 0 : 1].push_back(milliseconds_of([&] { solve(policy, set); }));
      }
    }
    return {median(times[0]), median(times[1])};
  }

 private:
  Rig rig_;
  FrameSet set_;
  std::unique_ptr<Meter> meter_;
  std::vector<Size> grids_;
  std::vector<Statistics> measured_;
  std::array<std::vector<Observation>, 3> variants_;
};

// One feed of OpenCV's compensator. It gets the views as they are judged: on the surface, 640 pixels along the longer
// side of the ground, or 1920 around the sphere. Laying them there is not timed.
std::function<void()> opencv_solve(const RigSpec& rig, const FrameSet& set) {
  const Surface surface = rig.surface.value_or(Surface{});
  const int longer = surface.type == Surface::Type::sphere ? 1920 : 640;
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
    cv::detail::BlocksChannelsCompensator(block_side, block_side, 1)
        .feed(std::vector<cv::Point>(views.size()), views, masks);
  };
}

}  // namespace

void bench_coordinator() {
  for (const char* name : {"cart", "cloth", "garage", "tags", "drive-pair", "drive-ring"}) {
    const Rig rig = data_rig(name);
    const FrameSet set = last_set(rig, 1);
    SetWork work(rig, set);
    const std::function<void()> feed = opencv_solve(rig.spec(), set);
    Policy policy = work.fresh_policy();
    std::size_t number = 0;
    const auto one_set = [&] {
      work.measure();
      work.solve(policy, number++);
    };
    const auto times = race(15, {feed, one_set});
    const auto [first, later] = work.solve_milliseconds();
    show(fmt::format("{}: one feed of BlocksChannels", name), times[0], "ms");
    show("  measuring and solving a set that has changed", times[1], "ms");
    at_least("  times as fast as the feed", times[0] / times[1], 50, "×");
    show("  solving alone", later, "ms");
    show("  solving the first set", first, "ms");
    show("  the solver's set-up", milliseconds_of([&] { policy = work.fresh_policy(); }), "ms");
  }
  std::vector<double> per_camera;
  for (const int cameras : {4, 10, 20, 40}) {
    const Rig rig = rig_of(ring_rig(cameras, {512, 384}));
    per_camera.push_back(SetWork(rig, last_set(rig, 8)).solve_milliseconds()[1] / cameras);
    show(fmt::format("a ring of {}: one solve per camera", cameras), per_camera.back() * 1000, "µs");
  }
  at_most("per camera, 40 cameras over 4", per_camera.back() / per_camera.front(), 1.5, "×");
}

}  // namespace chorus::test
