// The software ISP and the raw writers on padded buffers, and on YUV.

#include "chorus/hw/devices.hpp"
#include "chorus/hw/pictures.hpp"
#include "chorus/hw/raw_frames.hpp"
#include "tests/support/checks.hpp"
#include "tests/support/isp.hpp"
#include "tests/support/mosaics.hpp"
#include "tests/support/padded_images.hpp"
#include "tests/support/reference_isp.hpp"

namespace chorus::test {
namespace {

constexpr Size stride_test_zones{6, 4};

IspJob processed_job(Image frame, const IspParameters& parameters, bool padded_picture, bool split = false) {
  IspJob job = job_for(std::make_shared<const Image>(std::move(frame)), parameters, stride_test_zones);
  job.statistics->focus_grid = {2, 2};
  job.statistics->focus.resize(4);
  if (padded_picture) {
    *job.picture = blank_padded(job.picture->format());
  }
  if (split) {
    job.end_zone_column = 2;
    open_software_isp(1)->process(job, [] {});
    job.first_zone_column = 2;
    job.end_zone_column = stride_test_zones.width;
  }
  open_software_isp(2)->process(job, [] {});
  return job;
}

void check_padding_changes_nothing(const Image& frame, const IspParameters& parameters) {
  INFO(to_string(frame.format()));
  const IspJob expected = processed_job(frame, parameters, false);
  for (const bool split : {false, true}) {
    const IspJob job = processed_job(padded(frame), parameters, true, split);
    CHECK(*job.picture == *expected.picture);
    CHECK(*job.statistics == *expected.statistics);
    CHECK(padding_is_untouched(*job.picture));
  }
}

TEST_CASE("padding changes neither picture nor statistics, in any layout, whole or split") {
  std::vector<ImageFormat> formats{
      {PixelLayout::bayer, {70, 20}, 8}, {PixelLayout::bayer, {70, 20}, 12}, {PixelLayout::rgb, {71, 21}}};
  for (const PixelLayout layout : yuv_layouts) {
    formats.push_back({layout, {70, 20}});
  }
  formats.push_back({PixelLayout::yuyv, {70, 21}});
  // Large enough to be shared among threads.
  formats.push_back({PixelLayout::nv12, {262, 202}});
  for (const ImageFormat& format : formats) {
    check_padding_changes_nothing(noise_image(format), lively_parameters(0.05F, 0.8F));
  }
}

TEST_CASE("padding changes nothing in any stage of the full pipeline") {
  Folder folder;
  const auto cube = folder.write("a.cube", "LUT_3D_SIZE 2\n0 0 0\n0 0 1\n0 1 0\n0 1 1\n1 0 0\n1 0 1\n1 1 0\n1 1 1\n");
  const Image frame = noise_image({PixelLayout::bayer, {70, 20}, 12});
  // Alone, each stage reads the caller's frame or writes the caller's picture.
  for (const std::string& stage : std::vector<std::string>{
           "defects.strength=1", "green_balance.strength=1", "denoise.strength=1", "temporal_denoise.strength=1",
           "decompand=[[0,0],[0.5,0.25],[1,4]]", "cube_file=" + cube.string(), "luma_denoise.strength=1",
           "chroma_denoise.strength=1", "sharpen.strength=1", "contrast=1.2", "yuv_range=limited", "crop=[4,2,60,12]",
           "flip_vertical=true", "undistort.strength=1"}) {
    INFO(stage);
    IspParameters parameters = only_stages({stage}, {1e-3, 1e-5});
    Stages stages = *parameters.stages;
    StageSettings settings = *stages.settings;
    settings.lens =
        std::make_shared<const Lens>(Lens{.size = frame.size(), .scale = {40, 0, 0, 40}, .cx = 35, .cy = 9});
    stages.settings = std::make_shared<const StageSettings>(settings);
    parameters.stages = std::make_shared<const Stages>(stages);
    parameters.hdr_white = settings.decompand.empty() ? 1 : 4;
    parameters.hdr_ratios[0] = static_cast<float>(settings.companded_reach());
    check_padding_changes_nothing(frame, parameters);
  }
  IspParameters hdr = only_stages({"hdr_motion.strength=1"});
  hdr.hdr_ratios = {4, 4};
  hdr.hdr_white = 8;
  check_padding_changes_nothing(noise_image({PixelLayout::bayer, {70, 20}, 12, BayerOrder::rggb, 3}), hdr);
}

TEST_CASE("YUV is measured and corrected as the RGB that it encodes, and keeps its format") {
  constexpr Size size{96, 48};
  const Image rgb = ramp_picture({PixelLayout::rgb, size});
  const IspParameters parameters = lively_parameters(0, 0.6F);
  const std::vector<Zone> zones = reference_zones(rgb, parameters, stride_test_zones);
  for (const PixelLayout layout : yuv_layouts) {
    for (const YuvEncoding encoding : {YuvEncoding{false, false}, {false, true}, {true, false}, {true, true}}) {
      const ImageFormat format{.layout = layout, .size = size, .encoding = encoding};
      INFO(to_string(format));
      const IspJob job = processed_job(ramp_picture(format), parameters, false);
      Image expected(format);
      convert_pixels(reference_picture(to_rgb(*job.input), parameters), expected);
      // The kernel may be one step from its reference, and the way back to YUV rounds once more.
      CHECK_LE(largest_difference(*job.picture, expected), 2);
      CHECK_NEAR(spread_of(*job.picture, 0, 0, size).mean, spread_of(expected, 0, 0, size).mean, 0.2);
      for (std::size_t zone = 0; zone < zones.size(); ++zone) {
        const Rgb ratio = job.statistics->zones[zone].mean / zones[zone].mean;
        CHECK_LT(std::max({std::abs(ratio.r - 1), std::abs(ratio.g - 1), std::abs(ratio.b - 1)}), 0.015);
      }
    }
  }
}

TEST_CASE("YUV that needs no correction comes out unchanged, even outside RGB's gamut") {
  for (const PixelLayout layout : yuv_layouts) {
    const Image frame = noise_image({.layout = layout, .size = {38, 10}, .encoding = {true, true}});
    for_each_target([&](const char* /*target*/) { CHECK(develop(padded(frame), IspParameters{}) == frame); });
  }
}

TEST_CASE("limited-range white counts as clipped, also when no picture is wanted") {
  const auto frame =
      std::make_shared<Image>(ImageFormat{.layout = PixelLayout::nv12, .size = {16, 8}, .encoding = {false, true}});
  std::fill_n(frame->row(0), 16 * 2, 235);
  std::fill_n(frame->row(2), 16 * 6, 16);
  std::fill_n(frame->row(8), 16 * 4, 128);
  IspJob job = job_for(frame, {}, {1, 1});
  job.picture = nullptr;
  open_software_isp(1)->process(job, [] {});
  CHECK_NEAR(job.statistics->zones[0].clipped, 0.25, 1e-6);
  CHECK_NEAR(job.statistics->zones[0].mean.g, 0.25, 1e-3);
}

TEST_CASE("the software ISP refuses a picture that does not fit the frame") {
  IspJob job = job_for(std::make_shared<const Image>(ImageFormat{PixelLayout::yuyv, {16, 16}}), {}, {2, 2});
  *job.picture = Image({PixelLayout::yuyv, {16, 8}});
  CHECK_HAS(thrown_by<Error>([&] { open_software_isp(1)->process(job, [] {}); }), "picture of 16×8 YUYV");
  CHECK_HAS(thrown_by<Error>([&] {
              return develop(Image({PixelLayout::i420, {15, 16}}), IspParameters{});
            }),
            "width must be even");
}

TEST_CASE("a padded raw frame is developed and written like a packed one") {
  Folder folder;
  const Image mosaic = noise_image({PixelLayout::bayer, {64, 32}, 12});
  CHECK(develop(RawFrame{padded(mosaic)}) == develop(RawFrame{mosaic}));
  const Image hdr = noise_image({PixelLayout::bayer, {64, 32}, 10, BayerOrder::rggb, 2});
  const Exposure exposure{.short_times = {Seconds{0.001}}};
  for (const auto& [name, frame] : {std::pair{"a.dng", &mosaic}, {"a.rkraw", &mosaic}, {"hdr.rkraw", &hdr}}) {
    write_raw(folder / name, {*frame, exposure});
    const std::string expected = contents(folder / name);
    write_raw(folder / name, {padded(*frame), exposure});
    CHECK(contents(folder / name) == expected);
  }
}

}  // namespace
}  // namespace chorus::test
