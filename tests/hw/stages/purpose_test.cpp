#include <fmt/format.h>

#include "chorus/hw/pictures.hpp"
#include "hw/src/isp/software_isp.hpp"
#include "tests/support/checks.hpp"
#include "tests/support/film.hpp"
#include "tests/support/isp.hpp"
#include "tests/support/mosaics.hpp"

namespace chorus::test {
namespace {

constexpr Size mosaic_size{128, 96};
constexpr NoiseModel noisy{1.5e-3, 1e-6};

Painter flat(Rgb light) {
  return [light](float /*u*/, float /*v*/) { return light; };
}
Rgb an_edge(float u, float /*v*/) { return Rgb::all(u < 0.5F ? 0.08F : 0.5F); }

class Camera {
 public:
  Image take(const Image& mosaic, const IspParameters& parameters) {
    const IspJob job = job_for(std::make_shared<const Image>(mosaic), parameters, {8, 6});
    isp_.process(job, [] {});
    return *job.picture;
  }

 private:
  SoftwareIsp isp_{std::make_shared<const Workers>(1)};
};

Image through(const Image& mosaic, const Changes& stages, NoiseModel noise = {0, 1e-9}) {
  return Camera().take(mosaic, only_stages(stages, noise));
}
double noise_in(const Image& picture) { return spread_of(picture, 8, 8, {44, 80}).deviation; }
double step_in(const Image& picture) {
  return spread_of(picture, 65, 0, {1, 96}).mean - spread_of(picture, 62, 0, {1, 96}).mean;
}

TEST_CASE("with every stage bypassed, the full pipeline is the basic one") {
  const Image mosaic = mosaic_of(mosaic_size, {an_edge}, noisy);
  IspParameters basic = only_stages({});
  basic.stages = nullptr;
  const Image expected = Camera().take(mosaic, basic);
  CHECK(through(mosaic, {"denoise.mode=bypass", "sharpen.mode=bypass"}, noisy) == expected);
  CHECK(through(mosaic, {"denoise.mode=auto", "sharpen.mode=auto"}, noisy) != expected);
}

TEST_CASE("a strength in auto mode follows the gain") {
  Stages stages = *only_stages({"sharpen.by_gain=[[1,1],[16,0]]"}).stages;
  stages.gain = 4;
  CHECK_NEAR(stages.of(&StageSettings::sharpen), 0.5, 1e-6);
}

TEST_CASE("defects go, whether detected or listed, and a thin line stays") {
  const Painter lined = [](float u, float /*v*/) { return Rgb::all(static_cast<int>(u * 128) == 100 ? 0.6F : 0.2F); };
  const Image sound = mosaic_of(mosaic_size, {lined});
  Image flawed = sound;
  code_at(flawed, 20, 20) = 4095;
  code_at(flawed, 41, 30) = 0;
  CHECK_GT(largest_difference(through(flawed, {}), through(sound, {})), 30);
  CHECK_LE(largest_difference(through(flawed, {"defects.strength=1"}), through(sound, {})), 1);

  // Two of one colour side by side vouch for each other, so only a list finds them.
  code_at(flawed, 60, 50) = code_at(flawed, 62, 50) = 4095;
  CHECK_GT(largest_difference(through(flawed, {"defects.strength=1"}), through(sound, {})), 30);
  IspParameters listed = only_stages({"defects.strength=1"});
  Stages stages = *listed.stages;
  stages.listed_defects =
      std::make_shared<const std::vector<std::array<int, 2>>>(std::vector<std::array<int, 2>>{{60, 50}, {62, 50}});
  listed.stages = std::make_shared<const Stages>(stages);
  CHECK_LE(largest_difference(Camera().take(flawed, listed), through(sound, {})), 1);
}

TEST_CASE("unequal greens no longer make a maze") {
  const Image mosaic = mosaic_of(mosaic_size, {[](float /*u*/, float v) {
                                   return Rgb{0.4F, static_cast<int>(v * 96) % 2 == 0 ? 0.416F : 0.384F, 0.4F};
                                 }});
  CHECK_GT(noise_in(through(mosaic, {})), 1.5);
  CHECK_LT(noise_in(through(mosaic, {"green_balance.strength=1"})), 0.5);
}

TEST_CASE("raw and luma denoising lower the noise and keep an edge") {
  const Image mosaic = mosaic_of(mosaic_size, {an_edge}, noisy);
  const Image plain = through(mosaic, {});
  for (const char* stage : {"denoise.strength=1", "luma_denoise.strength=1.5"}) {
    const Image cleaned = through(mosaic, {stage}, noisy);
    CHECK_LT(noise_in(cleaned), 0.65 * noise_in(plain));
    CHECK_GT(step_in(cleaned), 0.9 * step_in(plain));
  }
}

TEST_CASE("chroma denoising lowers colour noise and leaves luma alone") {
  const Image mosaic = mosaic_of(mosaic_size, {flat(Rgb::all(0.1F))}, noisy);
  const Image plain = through(mosaic, {});
  const Image cleaned = through(mosaic, {"chroma_denoise.strength=1"});
  CHECK_LT(spread_of(cleaned, 8, 100, {100, 40}).deviation, 0.5 * spread_of(plain, 8, 100, {100, 40}).deviation);
  CHECK(std::equal(cleaned.row(0), cleaned.row(mosaic_size.height), plain.row(0)));
}

TEST_CASE("temporal denoising lowers the noise of a still scene and leaves no ghost of one that moved") {
  Camera camera;
  const IspParameters parameters = only_stages({"temporal_denoise.strength=1"}, noisy);
  const double first = noise_in(camera.take(mosaic_of(mosaic_size, {an_edge}, noisy), parameters));
  double last = first;
  for (std::uint32_t seed = 2; seed < 16; ++seed) {
    last = noise_in(camera.take(mosaic_of(mosaic_size, {an_edge}, noisy, seed), parameters));
  }
  CHECK_LT(last, 0.55 * first);
  const Image moved = camera.take(mosaic_of(mosaic_size, {flat(Rgb::all(0.5F))}, noisy, 99), parameters);
  CHECK_NEAR(spread_of(moved, 8, 8, {44, 80}).mean, spread_of(moved, 72, 8, {44, 80}).mean, 0.5);
}

TEST_CASE("a camera's temporal denoising is not disturbed by other cameras on its ISP") {
  const Changes full{"isp.isp0.pipeline=full", "defaults.stages.temporal_denoise.strength=1"};
  const Image alone = *last_set(rig_of(plain_rig(1), full), 12).cameras[0].picture;
  CHECK(*last_set(rig_of(plain_rig(3), full), 12).cameras[0].picture == alone);
  CHECK(*last_set(rig_of(plain_rig(1), {full[0]}), 12).cameras[0].picture != alone);
}

TEST_CASE("sharpening steepens a soft edge with a bounded halo, and leaves faint noise alone") {
  const Image soft =
      mosaic_of(mosaic_size, {[](float u, float /*v*/) { return Rgb::all(0.3F + 0.22F * std::tanh((u - 0.5F) * 90)); }},
                {0, 1e-6});
  const Image plain = through(soft, {});
  const Image sharp = through(soft, {"sharpen.strength=2"});
  CHECK_GT(sharp.row(9)[64] - sharp.row(9)[63], plain.row(9)[64] - plain.row(9)[63]);
  CHECK_LE(largest_difference(sharp, plain), 12);
  CHECK_NEAR(noise_in(sharp), noise_in(plain), 0.02);
}

TEST_CASE("the HDR merge is seamless on a ramp, and leaves no ghost where something moved") {
  const auto ramp = [](float scale) {
    return Painter([scale](float u, float /*v*/) { return Rgb::all(scale * 0.02F * std::exp2(9 * u)); });
  };
  IspParameters parameters = only_stages({"hdr_motion.strength=1"});
  parameters.hdr_ratios = {16, 1};
  parameters.hdr_white = 12;
  const Image merged = Camera().take(mosaic_of(mosaic_size, {ramp(1), ramp(1.F / 16)}), parameters);
  for (int x = 4; x < 120; ++x) {
    CHECK_NEAR(merged.row(40)[x + 2] - merged.row(40)[x], 4, 4);
  }
  CHECK_GT(merged.row(40)[124], merged.row(40)[100] + 8);

  // A dark thing crossed the left half during the long exposure alone.
  const Image crossed = mosaic_of(mosaic_size, {an_edge, flat(Rgb::all(0.5F / 16))});
  CHECK_NEAR(step_in(Camera().take(crossed, parameters)), 0, 2);
  parameters.stages = only_stages({}).stages;
  CHECK_GT(step_in(Camera().take(crossed, parameters)), 50);
}

TEST_CASE("decompanding undoes a sensor's knee") {
  const Painter light = [](float u, float /*v*/) { return Rgb::all(u); };
  const Painter companded = [](float u, float /*v*/) {
    return Rgb::all(u < 0.25F ? 2 * u : 0.5F + (u - 0.25F) / 1.5F);
  };
  CHECK_LE(largest_difference(through(mosaic_of(mosaic_size, {companded}), {"decompand=[[0,0],[0.5,0.25],[1,1]]"}),
                              through(mosaic_of(mosaic_size, {light}), {})),
           1);
}

TEST_CASE("a 3D table grades colours as its entries say") {
  Folder folder;
  const auto swap = folder.write(
      "swap.cube", "TITLE \"red for blue\"\nLUT_3D_SIZE 2\n0 0 0\n0 0 1\n0 1 0\n0 1 1\n1 0 0\n1 0 1\n1 1 0\n1 1 1\n");
  CHECK_LE(
      largest_difference(through(mosaic_of(mosaic_size, {flat({0.6F, 0.3F, 0.1F})}), {"cube_file=" + swap.string()}),
                         through(mosaic_of(mosaic_size, {flat({0.1F, 0.3F, 0.6F})}), {})),
      2);
  CHECK_HAS(thrown_by([&] {
              return only_stages({"cube_file=" + folder.write("short.cube", "LUT_3D_SIZE 2\n0 0 0\n").string()});
            }),
            "cube_file");
}

TEST_CASE("brightness, contrast, saturation, hue and monochrome act on luma and chroma") {
  const Image mosaic = mosaic_of(mosaic_size, {flat({0.5F, 0.3F, 0.2F})});
  const auto yuv = [&](const Changes& stages) {
    const Image picture = through(mosaic, stages);
    return std::array{picture.row(10)[10] - 128, picture.row(100)[10] - 128, picture.row(100)[11] - 128};
  };
  const auto [y, cb, cr] = yuv({});
  REQUIRE((y != 0 && cb != 0 && cr != 0));
  CHECK(yuv({"brightness=0.2"}) == std::array{y + 51, cb, cr});
  CHECK(yuv({"contrast=2"}) == std::array{2 * y, 2 * cb, 2 * cr});
  CHECK(yuv({"saturation=2"}) == std::array{y, 2 * cb, 2 * cr});
  CHECK(yuv({"hue_deg=90"}) == std::array{y, -cr, cb});
  CHECK(yuv({"monochrome=true"}) == std::array{y, 0, 0});
}

TEST_CASE("pure red has the codes that BT.601 and BT.709 publish") {
  const Image red = mosaic_of(mosaic_size, {flat({1, 0, 0})});
  for (const auto& [matrix, range, y, cb, cr] : {std::tuple{"bt601", "limited", 81, 90, 240},
                                                 {"bt709", "limited", 63, 102, 240},
                                                 {"bt601", "full", 76, 85, 255}}) {
    const Image picture = through(red, {fmt::format("yuv_matrix={}", matrix), fmt::format("yuv_range={}", range)});
    CHECK_NEAR(picture.row(10)[10], y, 1);
    CHECK_NEAR(picture.row(100)[10], cb, 1);
    CHECK_NEAR(picture.row(100)[11], cr, 1);
    CHECK_GE(to_rgb(picture).row(10)[30], 253);
  }
}

TEST_CASE("crop and flip move pixels and change none") {
  const Image mosaic = mosaic_of(mosaic_size, {an_edge}, noisy);
  const Image whole = through(mosaic, {});
  const Image part = through(mosaic, {"crop=[40,10,32,20]", "flip_horizontal=true", "flip_vertical=true"});
  REQUIRE(part.size() == Size{32, 20});
  for (int i = 0; i < 32 * 20; ++i) {
    CHECK(codes_at(part, i % 32, i / 32) == codes_at(whole, 71 - i % 32, 29 - i / 32));
  }
}

Shot with_stage(const Painter& scene, Changes changes) {
  changes.insert(changes.begin(), {"isp.isp0.pipeline=full", "stages.local_tone.mode=bypass"});
  return film(scene, changes, 25).back();
}

TEST_CASE("undistorting makes a fisheye's horizon straight") {
  const auto sag = [](const char* stage) {
    const Shot shot = with_stage(
        [](float /*u*/, float v) { return Rgb::all(v < 0.5F ? 4 : 1); },
        {"pose.ypr_deg=[0,25,0]", "lens={model='fisheye', size=[128,96], fov_deg=200, fx=60, fy=60}", stage});
    const auto horizon = [&](int x) {
      int y = 0;
      while (shot.picture->row(y)[x] > shot.picture->row(90)[64] + 30) {
        ++y;
      }
      return y;
    };
    return std::abs(horizon(6) - horizon(64));
  };
  CHECK_GT(sag("stages.undistort.mode=bypass"), 6);
  CHECK_LE(sag("stages.undistort.strength=1"), 1);
}

TEST_CASE("local and global tone mapping lift shadows, and dehaze restores black") {
  const Painter half_shaded = [](float u, float /*v*/) { return Rgb::all(u < 0.5F ? 0.06F : 1); };
  const auto contrast = [](const Shot& shot) {
    return mean_light(*shot.picture, 0.8F, 0, 1, 1).g / mean_light(*shot.picture, 0, 0, 0.2F, 1).g;
  };
  const double plain = contrast(with_stage(half_shaded, {}));
  CHECK_LT(contrast(with_stage(half_shaded, {"stages.local_tone={mode='manual', strength=1}"})), 0.7 * plain);
  CHECK_LT(contrast(with_stage(half_shaded, {"stages.global_tone.strength=1"})), 0.7 * plain);
  const Painter hazy = [&](float u, float v) { return half_shaded(u, v) + Rgb::all(0.8F); };
  CHECK_GT(contrast(with_stage(hazy, {"stages.dehaze.strength=1"})), 1.5 * contrast(with_stage(hazy, {})));
}

TEST_CASE("shading flattens vignetting, and black level, colour matrix, gamma and demosaic can be bypassed") {
  const Changes lens{"source.truth.vignetting=0.5", "tuning.shading=[1, 1.032, 1.143, 1.391, 2]"};
  const auto corner = [](const Shot& shot) {
    return mean_light(*shot.picture, 0, 0, 0.1F, 0.1F).g / mean_light(*shot.picture, 0.4F, 0.4F, 0.6F, 0.6F).g;
  };
  CHECK_NEAR(corner(with_stage(plain_grey, lens)), 1, 0.04);
  CHECK_LT(corner(with_stage(plain_grey, {lens[0], lens[1], "stages.shading.mode=bypass"})), 0.65);
  CHECK_EQ(with_stage(plain_grey, {"stages.black_level.mode=bypass"}).parameters.black_level, 0);
  CHECK(with_stage(plain_grey, {"stages.colour_matrix.mode=bypass"}).parameters.colour_matrix == identity_matrix);
  CHECK_NEAR(with_stage(plain_grey, {"stages.gamma.mode=bypass"}).picture->row(40)[60],
             with_stage(plain_grey, {}).light.g * 255, 3);
  const Image mosaic = through(mosaic_of(mosaic_size, {flat({0.6F, 0.3F, 0.1F})}), {"demosaic.mode=bypass"});
  CHECK_GT(mosaic.row(10)[10], mosaic.row(11)[11] + 80);
}

TEST_CASE("a monochrome sensor gives a grey, well exposed picture") {
  const Shot shot = with_stage(grey_tiles, {"source.bayer=mono"});
  CHECK_LT(angle_between(shot.light, Rgb::all(1)), 0.1);
  CHECK_NEAR(shot.light.g, 0.2, 0.06);
}

}  // namespace
}  // namespace chorus::test
