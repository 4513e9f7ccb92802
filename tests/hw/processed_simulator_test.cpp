#include <fmt/format.h>

#include "tests/support/checks.hpp"
#include "tests/support/film.hpp"

namespace chorus::test {
namespace {

/// The frames that the first camera of a rig delivers, as they come.
std::vector<Image> delivered_frames(const Rig& rig, int sets) {
  Engine engine({rig}, {.keep_inputs = true, .native_buffers = true});
  start_all(engine, sets);
  std::vector<Image> frames;
  while (const auto set = engine.next_set()) {
    REQUIRE(set->cameras[0].input);
    frames.push_back(*set->cameras[0].input);
  }
  return frames;
}

TEST_CASE("a simulated processed camera delivers a grey world as mid grey from its first frame, in any light") {
  for (const char* light : {"scene.luminance=3000", "scene.luminance=5", "scene.kelvin=4000"}) {
    INFO(light);
    const Rig rig = one_camera(plain_grey, {"source.format=nv12", light});
    CHECK_FALSE(rig.cameras()[0].controls_exposure);
    const Rgb first = mean_light(delivered_frames(rig, 1).at(0));
    CHECK_NEAR(std::log2(first.g / 0.18), 0, 0.1);
    CHECK_LT(angle_between(first, Rgb::all(1)), 3);
  }
}

TEST_CASE("a simulated processed camera shows the same colours in each layout, matrix and range") {
  const Painter red_and_teal = [](float u, float /*v*/) {
    return u < 0.5F ? Rgb{0.8F, 0.2F, 0.2F} : Rgb{0.2F, 0.8F, 0.8F};
  };
  for (const auto& [keys, layout, encoding] :
       {std::tuple{"format='nv12'", PixelLayout::nv12, YuvEncoding{true, true}},
        {"format='uyvy', yuv_matrix='bt709'", PixelLayout::uyvy, {false, true}},
        {"format='yuyv', yuv_range='full'", PixelLayout::yuyv, {true, false}},
        {"format='i420', yuv_matrix='bt709', yuv_range='full'", PixelLayout::i420, {false, false}}}) {
    const auto about = keys;
    INFO(about);
    const Image frame = delivered_frames(one_camera(red_and_teal, {fmt::format("source={{{}}}", keys)}), 1).at(0);
    CHECK(frame.format() == ImageFormat{.layout = layout, .size = {128, 96}, .encoding = encoding});
    CHECK_LT(angle_between(mean_light(frame, 0.1F, 0.1F, 0.4F, 0.4F), {4, 1, 1}), 2);
    CHECK_LT(angle_between(mean_light(frame, 0.6F, 0.1F, 0.9F, 0.4F), {1, 4, 4}), 2);
  }
}

TEST_CASE("a simulated processed camera answers a step of the light late and slowly, and does not overshoot") {
  const std::vector<Image> frames =
      delivered_frames(one_camera(plain_grey, {"source.format=uyvy", "event=[{at=0.1, light_ev=-2}]"}), 30);
  const auto ev = [&](std::size_t frame) { return std::log2(mean_light(frames.at(frame)).g / 0.18); };
  CHECK_NEAR(ev(2), 0, 0.1);
  CHECK_NEAR(ev(3), -2, 0.1);
  CHECK_NEAR(ev(4), -2, 0.1);
  // Five frames of a time constant of 0.15 s leave a third of the step.
  CHECK_NEAR(ev(9), -0.66, 0.15);
  CHECK_NEAR(ev(29), 0, 0.1);
  for (std::size_t frame = 0; frame < frames.size(); ++frame) {
    CHECK_LT(ev(frame), 0.1);
  }
}

TEST_CASE("the group's mode does not reach into a simulated processed camera") {
  const auto frames_in = [](const char* mode) {
    return delivered_frames(rig_of(car_rig({64, 48}), {"defaults.source.format=nv12", mode}), 6);
  };
  CHECK(frames_in("group.mode=stitch") == frames_in("group.mode=independent"));
}

TEST_CASE("keys that do not fit a simulated camera's format are reported") {
  CHECK_HAS(refusal_of(plain_rig(1), {"defaults.source.format=nv12", "defaults.hdr_exposures=2"}),
            "must be \"bayer\" for a camera with hdr_exposures");
  const Rig raw = rig_of(plain_rig(1), {"defaults.source.yuv_range=full"});
  REQUIRE_EQ(raw.warnings().size(), 1);
  CHECK_HAS(raw.warnings()[0], "yuv_range does nothing");
}

}  // namespace
}  // namespace chorus::test
