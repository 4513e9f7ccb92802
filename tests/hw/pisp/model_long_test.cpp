#ifdef CHORUS_WITH_PISP

#include "chorus/hw/pictures.hpp"
#include "chorus/hw/raw_frames.hpp"
#include "hw/internal/picture_difference.hpp"
#include "hw/src/pisp/configuration.hpp"
#include "tests/hw/v4l2/board_runs.hpp"
#include "tests/support/checks.hpp"
#include "tests/support/isp.hpp"
#include "tests/support/kernel/pisp_model.hpp"
#include "tests/support/mosaics.hpp"

namespace chorus::test {
namespace {

Image through_pisp_model(const Image& frame, const IspParameters& parameters, YuvEncoding encoding = {}) {
  Image picture({.layout = PixelLayout::nv12, .size = frame.size(), .encoding = encoding});
  const auto job = std::make_unique<pisp_be_tiles_config>();
  configure_pisp(frame, parameters, picture, *job);
  run_pisp_model(*job, frame.planes()[0].bytes, picture.planes()[0].bytes, picture.planes()[1].bytes);
  return picture;
}

TEST_CASE("on real frames the model of the back end is within a mean CIEDE2000 of 1 of the software ISP") {
  NEEDS_DATA();
  struct Case {
    const char* name;
    ImageFormat format;
    float black;
    float gain;
  };
  for (const Case& given :
       {Case{"Outdoor2_2592x1536_8bit_GRBG.raw", {PixelLayout::bayer, {2592, 1536}, 8, BayerOrder::grbg}, 0.049F, 1},
        Case{"ColorCheckerRAW_1920x1080_12bit_BGGR.raw",
             {PixelLayout::bayer, {1920, 1080}, 12, BayerOrder::bggr},
             0.05F,
             0.7F},
        Case{"DSC_1339_768x512_gbrg.raw", {PixelLayout::bayer, {768, 512}, 14, BayerOrder::gbrg}, 0, 0.8F}}) {
    const std::shared_ptr<const Image> frame = real_raw(given.name, given.format);
    const IspParameters parameters = lively_parameters(given.black, given.gain);
    const Image software = develop(*frame, parameters);
    const Image modelled = through_pisp_model(*frame, parameters);
    const double difference = mean_delta_e(modelled, software);
    MESSAGE(fmt::format("{}: {:.2f}", given.name, difference));
    CHECK_LE(difference, 1);
    CHECK_LE(mean_delta_e(through_pisp_model(*frame, parameters, {true, true}), modelled), 1);

    IspParameters without_mesh = parameters;
    without_mesh.mesh = nullptr;
    CHECK_GT(mean_delta_e(through_pisp_model(*frame, without_mesh), software), 1.2);
  }
}

TEST_CASE("no edge of a tile shows in a frame that needs rows of tiles too") {
  const Image frame = mosaic_of({1300, 3200}, {[](float /*u*/, float /*v*/) { return Rgb{0.1F, 0.2F, 0.12F}; }}, {});
  const IspParameters parameters = lively_parameters(0, 1);
  const Image modelled = through_pisp_model(frame, parameters);
  const Image software = develop(frame, parameters);
  int worst = 0;
  for (int y = 0; y < modelled.format().rows(); ++y) {
    for (int x = 0; x < 1300; ++x) {
      worst = std::max(worst, std::abs(modelled.row(y)[x] - software.row(y)[x]));
    }
  }
  CHECK_LE(worst, 2);
}

TEST_CASE("through the model, sim-car keeps its seam within 1.2 of the software ISP's") {
  NEEDS_DATA();
  const auto seam_with = [](const Changes& changes) {
    const Rig rig = Rig::load(data_path("rigs/sim-car.toml"), paced_devices(pi5_board()), changes);
    return run(rig, 30).back().seam.value().median;
  };
  const double software = seam_with({});
  const double modelled = seam_with({"isp=[{name = 'pisp', type = 'pisp'}]"});
  MESSAGE(fmt::format("{:.3f} through the model, and {:.3f} through the software ISP", modelled, software));
  CHECK_LE(modelled, 1.2 * software);
}

}  // namespace
}  // namespace chorus::test

#endif
