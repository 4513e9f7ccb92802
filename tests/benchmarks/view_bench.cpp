// Four 1080p NV12 cameras through the whole engine into a matched, blended view, on one thread.

#include <fmt/format.h>
#include <opencv2/imgproc.hpp>

#include "chorus/hw/view.hpp"
#include "core/internal/settings/rig_description.hpp"
#include "hw/src/view/view_geometry.hpp"
#include "tests/benchmarks/bench.hpp"
#include "tests/benchmarks/yuv_footage.hpp"
#include "tests/support/rigs.hpp"

namespace chorus::test {
namespace {

/// The usual chain: each camera to BGR, remapped, multiplied by its weights and gains, and added. It has the view's own
/// geometry, its fastest kind of map, and for each camera only the rectangle in which that shows. It measures and
/// solves nothing, does not filter, and draws no vehicle.
class OpenCvView {
 public:
  OpenCvView(const RigDescription& rig, const YuvFootage::Frames& frames) : frames_(frames) {
    ViewGeometry geometry(rig, rig.views.front());
    const Size size = geometry.size();
    ViewMesh mesh = geometry.flat_mesh();
    view_.create(size.height, size.width, CV_8UC3);
    std::vector<cv::Mat> margins;
    std::vector<cv::Mat> places;
    cv::Mat best(view_.size(), CV_32F, cv::Scalar(0));
    for (std::vector<Sighting>& nodes : mesh.cameras) {
      cv::Mat fine;
      cv::resize(cv::Mat(mesh.nodes.height, mesh.nodes.width, CV_32FC3, nodes.data()), fine, view_.size());
      std::array<cv::Mat, 3> parts;
      cv::split(fine, parts.data());
      const Size frame = frames.front().front()->size();
      cv::merge(std::vector<cv::Mat>{parts[0] * frame.width, parts[1] * frame.height}, places.emplace_back());
      best = cv::max(best, margins.emplace_back(parts[2]));
    }
    for (std::size_t index = 0; index < margins.size(); ++index) {
      cv::Mat weights;
      cv::Mat(1 + (margins[index] - best) / feather_deg(true)).convertTo(weights, CV_8U, unit_weight);
      Camera& camera = cameras_.emplace_back(Camera{cv::boundingRect(weights)});
      cv::cvtColor(weights(camera.box), camera.weights, cv::COLOR_GRAY2BGR);
      cv::convertMaps(places[index](camera.box), cv::noArray(), camera.places, camera.fractions, CV_16SC2);
    }
  }

  void draw_next_set() {
    view_.setTo(0);
    for (std::size_t index = 0; index < cameras_.size(); ++index) {
      Camera& camera = cameras_[index];
      const Image& frame = *frames_[index][set_ % frames_[index].size()];
      const cv::Mat input(frame.format().rows(), frame.size().width, CV_8UC1, frame.planes().front().bytes.data());
      cv::cvtColor(input, colour_, cv::COLOR_YUV2BGR_NV12);
      cv::remap(colour_, camera.warped, camera.places, camera.fractions, cv::INTER_LINEAR);
      cv::multiply(camera.warped, camera.weights, camera.warped, 1 / unit_weight);
      cv::add(view_(camera.box), camera.warped, view_(camera.box));
    }
    ++set_;
  }

 private:
  static constexpr double unit_weight = 128;

  struct Camera {
    cv::Rect box;
    cv::Mat places;
    cv::Mat fractions;
    cv::Mat weights;
    cv::Mat warped;
  };

  const YuvFootage::Frames& frames_;
  std::vector<Camera> cameras_;
  cv::Mat colour_;
  cv::Mat view_;
  // Half a clip away from the engine, so that neither finds the other's frames in the cache.
  std::size_t set_ = YuvFootage::sets / 2;
};

struct ViewTimes {
  double opencv_ms;
  double engine_ms;  ///< Measuring and solving.
  double view_ms;

  [[nodiscard]] double ratio() const { return opencv_ms / (engine_ms + view_ms); }
};

ViewTimes time_view(const YuvFootage& footage, const YuvFootage::Frames& frames, const std::string& keys, bool moving) {
  constexpr int rounds = 120;
  const Rig rig = footage.rig_from_memory(frames, std::make_shared<std::atomic<Time>>(), {"view=[{" + keys + "}]"});
  Engine engine({rig}, {.native_buffers = true, .defer_correction = true});
  start_all(engine);
  LiveView view(rig.description());
  OpenCvView opencv(*rig.description(), frames);
  double angle = 0;
  const auto draw = [&] {
    if (moving) {
      angle += radians(360.0 / rounds);
      view.set_viewpoint(Viewpoint{{-5.4 * std::cos(angle), 5.4 * std::sin(angle), 5.6}, {}});
    }
    static_cast<void>(view.render());
  };
  const std::vector<double> times =
      race(rounds, {[&] { opencv.draw_next_set(); }, [&] { view.update(engine.next_set().value()); }, draw});
  return {times[0], times[1], times[2]};
}

}  // namespace

void bench_view() {
  const YuvFootage footage("nv12");
  const YuvFootage::Frames frames = footage.load();
  const auto measure = [&](std::string_view title, const std::string& keys, bool moving = false) {
    const ViewTimes times = time_view(footage, frames, keys, moving);
    show(fmt::format("{}: OpenCV{}", title, moving ? ", standing still" : ""), times.opencv_ms, "ms/set");
    show("  measuring and solving", times.engine_ms, "ms/set");
    show("  the view", times.view_ms, "ms/set");
    return times.ratio();
  };
  constexpr std::string_view ratio = "  both, times as fast as OpenCV";
  at_least(ratio, measure("ground, 880×880 NV12", "size=[880, 880], format='nv12'"), 2, "×");
  at_least(ratio, measure("ground, 880×880 RGB", "size=[880, 880], format='rgb'"), 2, "×");
  const std::string bowl = "type='bowl', size=[1920, 1080], format='nv12'";
  show(ratio, measure("bowl, 1080p NV12", bowl), "×");
  show(ratio, measure("bowl, circling", bowl, true), "×");
}

}  // namespace chorus::test
