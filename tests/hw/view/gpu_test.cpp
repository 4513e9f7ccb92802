#include <future>

#include <fmt/format.h>

#include "chorus/hw/pictures.hpp"
#include "tests/support/checks.hpp"
#include "tests/support/padded_images.hpp"
#include "tests/support/program.hpp"
#include "tests/support/rigs.hpp"
#include "tests/support/views.hpp"

namespace chorus::test {
namespace {

TEST_CASE("without a usable context, a run says so and draws the view on the CPU") {
  Folder folder;
  const auto rig = folder.write("rig.toml", car_rig() + "[view]\nsize = [160, 200]\n");
  const auto run_with = [&](const std::string& renderer) {
    // This leaves EGL without a driver.
    return Process({"env", "__EGL_VENDOR_LIBRARY_FILENAMES=/none", program_path(), "run", rig, "--frames", "1", "--out",
                    folder / renderer, "--set", "view.renderer=" + renderer})
        .wait();
  };
  const Outcome outcome = run_with("gpu");
  CHECK_EQ(outcome.status, 0);
  CHECK_HAS(outcome.err, "rig.toml: the view is drawn on the CPU, since ");
  CHECK_EQ(run_with("cpu").err, "");
  CHECK(read_picture(folder / "gpu/view.png") == read_picture(folder / "cpu/view.png"));
}

#ifdef CHORUS_WITH_GLES

/// A view as both renderers draw it.
class BothRenderers {
 public:
  explicit BothRenderers(const std::function<Rig(const std::string& renderer)>& rig_with)
      : cpu(rig_with("view.renderer=cpu").description()), gpu(rig_with("view.renderer=gpu").description()) {}

  /// In 8-bit steps.
  double mean_difference(const FrameSet& set, const ImageFormat& format) {
    std::array images{blank_padded(format), blank_padded(format)};
    cpu.update(set);
    cpu.render(images[0]);
    gpu.update(set);
    // The context is not tied to the thread that made it.
    std::async(std::launch::async, [&] { gpu.render(images[1]); }).get();
    REQUIRE_MESSAGE(gpu.on_gpu(), gpu.take_warning().value_or(""));
    CHECK(padding_is_untouched(images[1]));
    return difference_between(images[0], images[1]).mean;
  }

  LiveView cpu;
  LiveView gpu;
};

FrameSet deferred_set(const Rig& rig) {
  Engine engine({rig}, {.native_buffers = true, .defer_correction = true});
  start_all(engine, 1);
  return engine.next_set().value();
}

TEST_CASE("the GPU draws every kind of view as the CPU does, with gains, a lost camera and a moving viewpoint") {
  const std::string processed = "defaults.source.format=nv12";
  const FrameSet set = deferred_set(rig_of(car_rig(), {processed}));
  FrameSet lacking = set;
  lacking.cameras[3] = {.loss = Loss::no_frame};
  FrameSet uncorrected = set;
  std::ranges::for_each(uncorrected.cameras, [](CameraFrame& frame) { frame.correction_deferred = false; });
  for (const std::string keys :
       {"type='surface'", "blend='cut'", "type='camera', camera='left', mirror=true", "type='bowl'"}) {
    INFO(keys);
    BothRenderers both([&](const std::string& renderer) {
      return rig_of(car_rig(), {processed, "view={size=[322, 242], " + keys + "}", renderer});
    });
    const ImageFormat format = both.cpu.format();
    // Only a bowl's geometry is worked out by each in its own way.
    const double limit = both.cpu.viewpoint() ? 2 : 1;
    CHECK_LE(both.mean_difference(lacking, format), limit);
    CHECK_LE(both.mean_difference(set, format), limit);
    // The gains do show.
    const Image with_gains = *both.gpu.render();
    CHECK_LE(both.mean_difference(uncorrected, format), limit);
    CHECK_GE(difference_between(with_gains, *both.gpu.render()).mean, 2);
    for (const Vector3 eye : {Vector3{3, 4, 1}, Vector3{0, 0, 12}, Vector3{-20, 5, 6}}) {
      if (both.cpu.viewpoint()) {
        both.cpu.set_viewpoint(Viewpoint{eye, {}});
        both.gpu.set_viewpoint(Viewpoint{eye, {}});
        CHECK_LE(both.mean_difference(set, format), limit);
      }
    }
  }
}

TEST_CASE("the GPU reads every layout with any strides, and writes RGB, NV12 and I420") {
  constexpr Size size{50, 30};
  BothRenderers both([&](const std::string& renderer) { return rig_of(plain_rig(5, size), {renderer}); });
  Pictures pictures{std::make_shared<const Image>(padded(ramp_picture({PixelLayout::rgb, size})))};
  for (const PixelLayout layout : yuv_layouts) {
    const YuvEncoding encoding{pictures.size() % 2 == 0, pictures.size() < 3};
    pictures.push_back(
        std::make_shared<const Image>(padded(ramp_picture({.layout = layout, .size = size, .encoding = encoding}))));
  }
  for (const PixelLayout layout : {PixelLayout::rgb, PixelLayout::nv12, PixelLayout::i420}) {
    const YuvEncoding encoding{layout == PixelLayout::i420, layout == PixelLayout::nv12};
    CHECK_LE(both.mean_difference(set_of(pictures),
                                  {.layout = layout, .size = both.cpu.format().size, .encoding = encoding}),
             0.6);
  }
}

TEST_CASE("on the real rigs, the GPU's ground and bowl are within a mean of two steps of the CPU's" *
          doctest::test_suite("sweep")) {
  NEEDS_DATA();
  for (const std::string name : {"cart", "cloth", "garage", "tags"}) {
    const FrameSet set = deferred_set(data_rig(name));
    for (const std::string type : {"surface", "bowl"}) {
      BothRenderers both([&](const std::string& renderer) { return data_rig(name, {"view.type=" + type, renderer}); });
      const double difference = both.mean_difference(set, both.cpu.format());
      MESSAGE(fmt::format("{} {}: {:.2f}", name, type, difference));
      CHECK_LE(difference, 2);
    }
  }
}

#endif

}  // namespace
}  // namespace chorus::test
