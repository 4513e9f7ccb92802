#include "core/internal/colour/colour.hpp"
#include "core/internal/geometry/vector.hpp"
#include "hw/src/isp/software_isp.hpp"
#include "tests/support/checks.hpp"
#include "tests/support/dice.hpp"
#include "tests/support/isp.hpp"
#include "tests/support/mosaics.hpp"
#include "tests/support/reference_isp.hpp"

namespace chorus::test {
namespace {

void process(const IspJob& job, int threads = 1) {
  SoftwareIsp(std::make_shared<const Workers>(threads)).process(job, [] {});
}

void check_against_reference(const std::shared_ptr<const Image>& frame, const IspParameters& parameters, Size zones) {
  const Image expected = reference_picture(*frame, parameters);
  const std::vector<Zone> expected_zones = reference_zones(*frame, parameters, zones);
  for_each_target([&](const char* target) {
    INFO(std::string(target), ", ", frame->size().width, "×", frame->size().height, ", ", frame->format().bits,
         " bits");
    const IspJob job = job_for(frame, parameters, zones);
    process(job);
    CHECK_LE(largest_difference(*job.picture, expected), 1);
    float worst = 0;
    for (std::size_t i = 0; i < expected_zones.size(); ++i) {
      const Rgb error = job.statistics->zones[i].mean - expected_zones[i].mean;
      worst = std::max({worst, brightest(error), -darkest(error),
                        std::abs(job.statistics->zones[i].clipped - expected_zones[i].clipped)});
    }
    CHECK_LT(worst, 3e-4);
  });
}

std::shared_ptr<const Image> noise_frame(Dice& dice, const ImageFormat& format) {
  const auto frame = std::make_shared<Image>(format);
  for (std::size_t i = 0; i < format.bytes(); ++i) {
    frame->row(0)[i] =
        static_cast<std::uint8_t>(dice.whole(0, format.bits > 8 && i % 2 == 1 ? (1 << (format.bits - 8)) - 1 : 255));
  }
  return frame;
}

TEST_CASE("every vector target agrees with the reference within one step on real frames" *
          doctest::test_suite("sweep")) {
  NEEDS_DATA();
  check_against_reference(
      real_raw("Outdoor2_2592x1536_8bit_GRBG.raw", {PixelLayout::bayer, {2592, 1536}, 8, BayerOrder::grbg}),
      lively_parameters(0.049F, 1.2F), {128, 96});
  check_against_reference(
      real_raw("ColorCheckerRAW_1920x1080_12bit_BGGR.raw", {PixelLayout::bayer, {1920, 1080}, 12, BayerOrder::bggr}),
      lively_parameters(0, 0.7F), {15, 15});
  IspParameters parameters = lively_parameters(600.F / 16383, 3);
  parameters.white_level = 15520.F / 16383;
  check_against_reference(real_raw("DSC_1339_768x512_gbrg.raw", {PixelLayout::bayer, {768, 512}, 14, BayerOrder::gbrg}),
                          parameters, {32, 24});
}

TEST_CASE("every vector target agrees with the reference at any size, depth and order") {
  Dice dice(1);
  for (int round = 0; round < 24; ++round) {
    const ImageFormat format{PixelLayout::bayer,
                             {2 * dice.whole(4, 80), 2 * dice.whole(4, 30)},
                             8 + round % 9,
                             static_cast<BayerOrder>(round % 4)};
    IspParameters parameters = lively_parameters(0.06F, static_cast<float>(dice.real(0.3, 2)));
    parameters.mesh = dice.chance(0.7) ? parameters.mesh : nullptr;
    check_against_reference(noise_frame(dice, format), parameters,
                            {dice.whole(1, format.size.width / 4), dice.whole(1, 2)});
  }
}

TEST_CASE("the short path agrees with its reference, and leaves a picture that needs no correction unchanged") {
  Dice dice(2);
  const auto frame = noise_frame(dice, {PixelLayout::rgb, {133, 71}});
  check_against_reference(frame, lively_parameters(0, 0.8F), {16, 9});
  for_each_target([&](const char* /*target*/) {
    const IspJob job = job_for(frame, {}, {4, 4});
    process(job);
    CHECK(*job.picture == *frame);
  });
}

TEST_CASE("a frame split left and right, or over threads, comes out the same to the bit") {
  Dice dice(3);
  for (const ImageFormat& format :
       {ImageFormat{PixelLayout::bayer, {422, 150}, 10}, ImageFormat{PixelLayout::rgb, {421, 151}}}) {
    const auto frame = noise_frame(dice, format);
    const IspJob whole = job_for(frame, lively_parameters(0.05F, 1), {31, 12});
    process(whole);
    IspJob half = job_for(frame, whole.parameters, {31, 12});
    half.end_zone_column = 15;
    process(half, 4);
    half.first_zone_column = 15;
    half.end_zone_column = 31;
    process(half, 3);
    CHECK(*half.picture == *whole.picture);
    CHECK(*half.statistics == *whole.statistics);
  }
}

TEST_CASE("the histogram counts the brightest channel, and statistics need no picture") {
  const auto frame = std::make_shared<Image>(ImageFormat{PixelLayout::bayer, {64, 32}});
  for (int y = 0; y < 32; y += 2) {
    std::fill_n(frame->row(y), 16, 255);
    std::fill_n(frame->row(y + 1), 64, 100);
  }
  IspJob job = job_for(frame, {}, {4, 2});
  job.picture = nullptr;
  process(job);
  CHECK_EQ(job.statistics->histogram[255], 8 * 16);
  CHECK_EQ(job.statistics->histogram[100], 24 * 16);
  CHECK_NEAR(job.statistics->zones[0].clipped, 0.5, 1e-6);
}

}  // namespace
}  // namespace chorus::test
