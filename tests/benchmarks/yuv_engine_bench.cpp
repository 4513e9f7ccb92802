// Four 1080p YUV cameras, stitched, through the whole engine into sinks.

#include <sstream>

#include <fmt/format.h>
#include <hwy/targets.h>
#include <opencv2/imgproc.hpp>

#include "chorus/core/error.hpp"
#include "chorus/hw/sinks.hpp"
#include "core/internal/base/median.hpp"
#include "tests/benchmarks/bench.hpp"
#include "tests/benchmarks/yuv_footage.hpp"
#include "tests/support/program.hpp"
#include "tests/support/rigs.hpp"

namespace chorus::test {
namespace {

/// The least that OpenCV must do to apply gains: to BGR, times a map of 8-bit gains, and to I420, its only way back.
/// It gets its maps and buffers ready-made. It measures and solves nothing, and multiplies codes, not linear light.
class OpenCvCorrection {
 public:
  explicit OpenCvCorrection(const YuvFootage::Frames& frames) : frames_(frames), outputs_(frames.size()) {
    for (const auto& camera : frames) {
      cv::Mat mesh(9, 16, CV_8UC3);
      cv::randu(mesh, 0.8 * unit_gain, 1.25 * unit_gain);
      cv::resize(mesh, gains_.emplace_back(), {camera.front()->size().width, camera.front()->size().height});
    }
  }

  void correct_next_set() {
    for (std::size_t camera = 0; camera < frames_.size(); ++camera) {
      const Image& frame = *frames_[camera][set_ % frames_[camera].size()];
      const bool planar = frame.format().layout == PixelLayout::nv12;
      const cv::Mat input(frame.format().rows(), frame.size().width, planar ? CV_8UC1 : CV_8UC2,
                          frame.planes().front().bytes.data());
      cv::cvtColor(input, colour_, planar ? cv::COLOR_YUV2BGR_NV12 : cv::COLOR_YUV2BGR_UYVY);
      cv::multiply(colour_, gains_[camera], colour_, 1 / unit_gain);
      cv::cvtColor(colour_, outputs_[camera], cv::COLOR_BGR2YUV_I420);
    }
    ++set_;
  }

 private:
  static constexpr double unit_gain = 128;

  const YuvFootage::Frames& frames_;
  std::vector<cv::Mat> gains_;
  std::vector<cv::Mat> outputs_;
  cv::Mat colour_;
  // Half a clip away from the engine, so that neither finds the other's frames in the cache.
  std::size_t set_ = YuvFootage::sets / 2;
};

/// An engine with its sinks.
class SunkEngine {
 public:
  SunkEngine(const Rig& rig, bool realtime)
      : engine_({rig}, {.realtime = realtime, .native_buffers = true}),
        sinks_(rig.description(), {.when_behind = realtime ? WhenBehind::drop : WhenBehind::wait}) {
    start_all(engine_);
  }

  /// Returns the time of the set. Throws unless every camera's picture went into its sink.
  Seconds pass_set() {
    const FrameSet set = engine_.next_set().value();
    if (!sinks_.add(set).empty() || std::ranges::count(pictures_of(set.cameras), nullptr) > 0) {
      throw Error(fmt::format("set {} has lost a picture", set.number));
    }
    return set.time;
  }

 private:
  Engine engine_;
  Sinks sinks_;
};

struct CpuPerSet {
  double engine_ms = 0;
  double opencv_ms = 0;

  [[nodiscard]] double ratio() const { return opencv_ms / engine_ms; }
};

/// The two take turns. The engine is charged with all CPU time of the process that is not OpenCV's, and so with the
/// threads of its sinks.
CpuPerSet race_opencv(const Rig& rig, const YuvFootage::Frames& frames) {
  constexpr int timed_sets = 15 * YuvFootage::sets;
  SunkEngine engine(rig, false);
  OpenCvCorrection opencv(frames);
  for (int set = 0; set < YuvFootage::sets; ++set) {
    engine.pass_set();
    opencv.correct_next_set();
  }
  double opencv_ms = 0;
  const double start = cpu_milliseconds(CLOCK_PROCESS_CPUTIME_ID);
  for (int set = 0; set < timed_sets; ++set) {
    engine.pass_set();
    const double before = cpu_milliseconds(CLOCK_THREAD_CPUTIME_ID);
    opencv.correct_next_set();
    opencv_ms += cpu_milliseconds(CLOCK_THREAD_CPUTIME_ID) - before;
  }
  const double all_ms = cpu_milliseconds(CLOCK_PROCESS_CPUTIME_ID) - start;
  return {(all_ms - opencv_ms) / timed_sets, opencv_ms / timed_sets};
}

void bench_layout(const std::string& layout) {
  const YuvFootage footage(layout);
  const YuvFootage::Frames frames = footage.load();
  const Rig rig = footage.rig_from_memory(frames, std::make_shared<std::atomic<Time>>());
  const CpuPerSet best = race_opencv(rig, frames);
  show(fmt::format("four 1080p cameras in {}: OpenCV's convert, multiply, convert", layout), best.opencv_ms, "ms/set");
  show("  the whole engine into sinks", best.engine_ms, "ms/set");
  at_least("  times as fast as OpenCV", best.ratio(), 4, "×");
  if ((hwy::SupportedTargets() & HWY_AVX2) != 0) {
    hwy::SetSupportedTargetsForTest(HWY_AVX2);
    at_least("  with AVX2", race_opencv(rig, frames).ratio(), 2.5, "×");
    hwy::SetSupportedTargetsForTest(0);
  }
  show("  when only the engine must also read its frames from files",
       race_opencv(footage.rig_from_files(), frames).ratio(), "×");
}

/// The sum of the `delivered` column in the program's closing table.
int frames_delivered(const std::string& table) {
  std::istringstream lines(table);
  int sum = 0;
  for (std::string line; std::getline(lines, line);) {
    std::string camera;
    int captured = 0;
    int delivered = 0;
    sum += std::istringstream(line) >> camera >> captured >> delivered ? delivered : 0;
  }
  return sum;
}

void run_for_a_minute(const YuvFootage& footage, const std::vector<std::string>& options) {
  constexpr int sets = 1800;
  std::vector<std::string> words = footage.run_command();
  words.insert(words.end(), {"--realtime", "--frames", std::to_string(sets)});
  words.insert(words.end(), options.begin(), options.end());
  const Outcome outcome = chorus(words);
  if (outcome.status != 0) {
    throw Error(outcome.err);
  }
  at_most("  frames lost of 7,200", YuvFootage::cameras * sets - frames_delivered(outcome.out), 0, "");
  at_most("  sinks that fell behind", outcome.err.find("sink of") == std::string::npos ? 0 : 1, 0, "");
  at_most("  peak memory", outcome.peak_megabytes, 150, "MB");
  show("  CPU, with reading the files", 100 * outcome.cpu_seconds / 60, "% of a core");
  constexpr std::string_view label = "worst latency ";
  show("  the ISP's worst latency", std::stod(outcome.out.substr(outcome.out.find(label) + label.size())), "ms");
}

void show_latency(const YuvFootage& footage) {
  constexpr int sets = 300;
  const auto epoch = std::make_shared<std::atomic<Time>>();
  SunkEngine engine(footage.rig_from_memory(footage.load(), epoch), true);
  std::vector<double> latencies;
  const double start = cpu_milliseconds(CLOCK_PROCESS_CPUTIME_ID);
  for (int set = 0; set < sets; ++set) {
    const Seconds arrival = engine.pass_set();
    latencies.push_back(1e3 * to_seconds(std::chrono::steady_clock::now() - epoch->load() - arrival));
  }
  show("  CPU", 100 * (cpu_milliseconds(CLOCK_PROCESS_CPUTIME_ID) - start) / (sets * 1e3 / 30), "% of a core");
  show("  from the frames' arrival until all four pictures are with their sinks", median(latencies), "ms");
  show("    99th percentile", quantile(latencies, 0.99), "ms");
}

}  // namespace

void bench_yuv() {
  bench_layout("nv12");
  bench_layout("uyvy");
}

void bench_yuv_live() {
  const YuvFootage footage("nv12");
  const Folder folder;
  fmt::print("  four 1080p30 NV12 cameras from files, stitched into sinks for a minute\n");
  run_for_a_minute(footage, {});
  fmt::print("  and with --out\n");
  run_for_a_minute(footage, {"--out", folder / "out"});
  fmt::print("  from memory on one pixel thread, for ten seconds\n");
  show_latency(footage);
}

}  // namespace chorus::test
