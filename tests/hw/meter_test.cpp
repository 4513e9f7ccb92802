// The sparse measuring pass.

#include "chorus/hw/meter.hpp"

#include "chorus/hw/devices.hpp"
#include "chorus/hw/pictures.hpp"
#include "core/internal/colour/colour.hpp"
#include "tests/support/checks.hpp"
#include "tests/support/isp.hpp"
#include "tests/support/mosaics.hpp"
#include "tests/support/padded_images.hpp"
#include "tests/support/reference_isp.hpp"

namespace chorus::test {
namespace {

/// The largest difference in any figure of any zone. It is infinite if one is not a number.
float worst_zone_error(const std::vector<Zone>& zones, const std::vector<Zone>& expected) {
  REQUIRE_EQ(zones.size(), expected.size());
  float worst = 0;
  for (std::size_t i = 0; i < zones.size(); ++i) {
    const Rgb error = zones[i].mean - expected[i].mean;
    for (const float one : {error.r, error.g, error.b, zones[i].clipped - expected[i].clipped}) {
      worst = std::isnan(one) ? INFINITY : std::max(worst, std::abs(one));
    }
  }
  return worst;
}

/// What the raw pipeline measures in every pixel.
Statistics dense_statistics(const Image& frame, const IspParameters& parameters, Size grid, Size focus_grid = {}) {
  IspJob job = job_for(std::make_shared<const Image>(frame), parameters, grid);
  job.picture = nullptr;
  job.statistics->focus_grid = focus_grid;
  job.statistics->focus.resize(focus_grid.area());
  open_software_isp(1)->process(job, [] {});
  return *job.statistics;
}

Image grey_rows(Size size, const std::function<int(int y)>& code) {
  Image frame({PixelLayout::rgb, size});
  for (int y = 0; y < size.height; ++y) {
    std::fill_n(frame.row(y), 3 * size.width, static_cast<std::uint8_t>(code(y)));
  }
  return frame;
}

TEST_CASE("every vector target measures small raw and RGB frames whole, at any size, depth and order") {
  Dice dice(11);
  for (int round = 0; round < 27; ++round) {
    const ImageFormat format = round % 3 == 2 ? ImageFormat{PixelLayout::rgb, {dice.whole(8, 150), dice.whole(8, 40)}}
                                              : ImageFormat{PixelLayout::bayer,
                                                            {2 * dice.whole(4, 80), 2 * dice.whole(4, 20)},
                                                            dice.whole(8, 16),
                                                            static_cast<BayerOrder>(round % 4)};
    const Image frame = padded(noise_image(format, round));
    const IspParameters parameters{.black_level = 0.06F, .white_level = 0.9F};
    const Size grid{dice.whole(1, format.size.width / 2), dice.whole(1, 4)};
    const std::vector<Zone> expected = reference_zones(frame, parameters, grid);
    for_each_target([&](const char* target) {
      INFO(std::string(target), ", ", to_string(format));
      CHECK_LT(worst_zone_error(measure_frame(frame, parameters, grid).zones, expected), 2e-4);
    });
  }
}

TEST_CASE("every vector target measures YUV as the RGB that it encodes, even outside RGB's gamut") {
  constexpr Size grid{3, 2};
  for (const PixelLayout layout : yuv_layouts) {
    for (const YuvEncoding encoding : {YuvEncoding{false, false}, {false, true}, {true, false}, {true, true}}) {
      const Image frame = padded(noise_image({.layout = layout, .size = {134, 32}, .encoding = encoding}));
      const std::vector<Zone> expected = reference_zones(frame, {}, grid);
      for_each_target([&](const char* target) {
        INFO(std::string(target), ", ", to_string(frame.format()));
        // A zone has 700 pixels, and a few may round to the other side of the clipping level.
        CHECK_LT(worst_zone_error(measure_frame(frame, {}, grid).zones, expected), 0.005);
      });
    }
  }
}

TEST_CASE("each code is measured as its linear light") {
  const Statistics statistics = measure_frame(grey_rows({2, 512}, [](int y) { return y / 2; }), {}, {1, 256});
  for (std::size_t code = 0; code < 256; ++code) {
    const float light = srgb_decode(static_cast<float>(code) / 255);
    CHECK_NEAR(statistics.zones[code].mean.g, light, 4e-5 + 2e-4 * light);
    CHECK_EQ(statistics.zones[code].clipped, light > 0.98F ? 1 : 0);
  }
}

TEST_CASE("samples are centred in their zones, and do not beat with alternating rows") {
  for (const int height : {480, 640, 720, 966, 1080, 1536, 2160}) {
    INFO(height, " rows");
    const Image stripes = grey_rows({2, height}, [](int y) { return y % 2 * 200; });
    CHECK_LT(worst_zone_error(measure_frame(stripes, {}, {1, 96}).zones, reference_zones(stripes, {}, {1, 96})), 2e-4);
    Image ramp({PixelLayout::bayer, {2, height}, 12});
    for (int y = 0; y < height; ++y) {
      code_at(ramp, 0, y) = code_at(ramp, 1, y) = static_cast<std::uint16_t>(y);
    }
    // Half a row off centre would be 1.2e-4.
    CHECK_LT(worst_zone_error(measure_frame(ramp, {}, {1, 96}).zones, reference_zones(ramp, {}, {1, 96})), 2e-5);
  }
}

TEST_CASE("a wide frame is measured alike in its even and odd rows and columns") {
  // Red is in every other column, and green in every other row.
  Image frame({PixelLayout::rgb, {1282, 240}});
  for (int y = 0; y < frame.size().height; ++y) {
    for (int x = 0; x < frame.size().width; ++x) {
      frame.row(y)[3 * x] = x % 2 == 0 ? 0 : 255;
      frame.row(y)[3 * x + 1] = y % 2 == 0 ? 0 : 200;
    }
  }
  const std::vector expected(15, Zone{{0.5F, srgb_decode(200.F / 255) / 2, 0}, 0.5F});
  for_each_target([&](const char* target) {
    INFO(std::string(target));
    CHECK_LT(worst_zone_error(measure_frame(frame, {}, {5, 3}).zones, expected), 2e-4);
  });
}

TEST_CASE("monochrome and grey frames have exactly equal red, green and blue") {
  const Image mono = noise_image({PixelLayout::bayer, {70, 20}, 10, BayerOrder::mono});
  const IspParameters parameters{.black_level = 0.05F};
  const Image grey = grey_rows({70, 20}, [](int y) { return 13 * y; });
  std::vector all{measure_frame(mono, parameters, {7, 5}), dense_statistics(mono, parameters, {7, 5}),
                  measure_frame(grey, {}, {7, 5})};
  CHECK_LT(worst_zone_error(all[0].zones, all[1].zones), 2e-4);
  for (const PixelLayout layout : yuv_layouts) {
    Image frame({.layout = layout, .size = grey.size(), .encoding = {true, true}});
    convert_pixels(grey, frame);
    all.push_back(measure_frame(frame, {}, {7, 5}));
  }
  for (const Statistics& statistics : all) {
    CHECK(std::ranges::all_of(statistics.zones,
                              [](const Zone& zone) { return zone.mean.g > 0 && zone.mean == Rgb::all(zone.mean.g); }));
  }
}

TEST_CASE("every zone has samples, also where the grid is finer than the frame") {
  const Zone expected{Rgb::all(srgb_decode(100.F / 255)), 0};
  for (const Size size : {Size{1, 1}, Size{2, 2}, Size{3, 5}, Size{33, 17}}) {
    const Statistics statistics = measure_frame(grey_rows(size, [](int) { return 100; }), {}, {24, 12});
    CHECK_LT(worst_zone_error(statistics.zones, std::vector(statistics.grid.area(), expected)), 1e-4);
  }
  Image quad({PixelLayout::bayer, {2, 2}});
  std::fill_n(quad.row(0), 4, 51);
  const Statistics statistics = measure_frame(quad, {}, {4, 4}, {3, 3});
  CHECK_LT(worst_zone_error(statistics.zones, std::vector(16, Zone{Rgb::all(0.2F), 0})), 1e-4);
  for (const FocusZone& zone : statistics.focus) {
    CHECK_NEAR(zone.luma, 0.2, 1e-4);
  }
}

TEST_CASE("HDR and companded frames are measured as the pipeline measures them, with histogram and focus") {
  constexpr Size size{96, 40};
  const auto exposed = [](float gain) { return [=](float u, float v) { return Rgb{u, u * v, 0.1F} * gain; }; };
  const Image plain = mosaic_of(size, {exposed(1.2F)});
  const Image hdr = mosaic_of(size, {exposed(14), exposed(3.5F), exposed(0.875F)});
  const auto meter = open_software_meter();
  const auto check = [&](const Image& frame, IspParameters parameters, float black_level) {
    parameters.black_level = black_level;
    parameters.hdr_ratios = {4, 4};
    const Statistics expected = dense_statistics(frame, parameters, {8, 5}, {3, 2});
    Statistics statistics = expected;
    statistics.zones.assign(statistics.zones.size(), {});
    statistics.focus.assign(statistics.focus.size(), {});
    meter->measure(frame, parameters, statistics);
    // The pipeline sums only twelve bits, and the ratios multiply what it drops.
    CHECK_LT(worst_zone_error(statistics.zones, expected.zones), 1e-3);
    CHECK(statistics.histogram == expected.histogram);
    CHECK(statistics.focus == expected.focus);
  };
  check(plain, {}, 0.02F);
  check(hdr, {}, 0.02F);
  // One meter takes them all, so it must notice each change of curve and levels.
  check(plain, only_stages({"decompand=[[0,0],[0.5,0.25],[1,4]]"}), 0.02F);
  check(plain, only_stages({"decompand=[[0,0],[0.5,0.25],[1,4]]"}), 0.1F);
  check(plain, only_stages({"decompand=[[0,0],[0.5,0.1],[1,1]]"}), 0.1F);
}

TEST_CASE("the samples of a real frame agree with all its pixels" * doctest::test_suite("sweep")) {
  NEEDS_DATA();
  const auto raw =
      real_raw("Outdoor2_2592x1536_8bit_GRBG.raw", {PixelLayout::bayer, {2592, 1536}, 8, BayerOrder::grbg});
  const IspParameters parameters = lively_parameters(0.049F, 1.2F);
  const Image picture = develop(*raw, parameters);
  for (const Image* frame : {raw.get(), &picture}) {
    const Statistics sparse = measure_frame(*frame, parameters);
    const std::vector<Zone> dense = reference_zones(*frame, parameters, sparse.grid);
    double bias = 0;
    double spread = 0;
    for (std::size_t zone = 0; zone < dense.size(); ++zone) {
      const double error = (sparse.zones[zone].mean.g - dense[zone].mean.g) / std::max(dense[zone].mean.g, 0.01F);
      bias += error / static_cast<double>(dense.size());
      spread += std::abs(error) / static_cast<double>(dense.size());
    }
    CHECK_NEAR(bias, 0, 0.002);
    CHECK_LT(spread, 0.03);
  }
}

TEST_CASE("an ISP whose statistics are not wanted leaves them alone, and makes the same picture") {
  const ImageFormat raw{PixelLayout::bayer, {70, 20}, 12};
  const ImageFormat hdr{PixelLayout::bayer, {70, 20}, 12, BayerOrder::rggb, 2};
  const IspParameters basic = lively_parameters(0.05F, 1);
  for (const auto& [format, parameters] :
       {std::pair{raw, basic}, std::pair{hdr, basic}, std::pair{raw, only_stages({"denoise.strength=1"})},
        std::pair{ImageFormat{PixelLayout::nv12, {70, 20}}, basic}}) {
    const std::string about = to_string(format);
    INFO(about);
    const auto frame = std::make_shared<const Image>(noise_image(format));
    const IspJob measured = job_for(frame, parameters, {6, 4});
    open_software_isp(1)->process(measured, [] {});
    IspJob job = job_for(frame, parameters, {6, 4});
    job.statistics_wanted = false;
    job.statistics->zones[0].clipped = 0.5F;
    const Statistics before = *job.statistics;
    for (const int first : {0, 3}) {
      job.first_zone_column = first;
      job.end_zone_column = first + 3;
      open_software_isp(1)->process(job, [] {});
    }
    CHECK(*job.picture == *measured.picture);
    CHECK(*job.statistics == before);
  }
}

TEST_CASE("the meter refuses an impossible frame or grid") {
  const Image frame({PixelLayout::nv12, {16, 16}});
  CHECK_HAS(thrown_by<Error>([] { return measure_frame(Image({PixelLayout::uyvy, {15, 16}})); }), "width must be even");
  CHECK_HAS(thrown_by<Error>([] { return measure_frame(Image()); }), "each side must be between");
  CHECK_HAS(thrown_by<Error>([&] { return measure_frame(frame, {}, {0, 4}); }), "grid of 0×4");
  CHECK_HAS(thrown_by<Error>([&] { return measure_frame(frame, {}, {4, 4}, {-1, 2}); }), "focus grid of -1×2");
}

}  // namespace
}  // namespace chorus::test
