// The correction of RGB and YUV frames, against `corrected` in floating point.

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

/// The differences between the bytes of two packed pictures, in codes.
struct CodeErrors {
  double mean = 0;
  double bias = 0;
  int worst = 0;
};

CodeErrors code_errors(const Image& picture, const Image& expected) {
  const std::size_t bytes = picture.format().bytes();
  CodeErrors errors;
  for (std::size_t i = 0; i < bytes; ++i) {
    const int error = picture.row(0)[i] - expected.row(0)[i];
    errors.mean += std::abs(error) / static_cast<double>(bytes);
    errors.bias += error / static_cast<double>(bytes);
    errors.worst = std::max(errors.worst, std::abs(error));
  }
  return errors;
}

void check_correction(const Image& frame, const IspParameters& parameters, const CodeErrors& limits) {
  const Image expected = reference_picture(frame, parameters);
  for_each_target([&](const char* target) {
    INFO(std::string(target), ", ", to_string(frame.format()), ", gains ", parameters.gains.r, " ", parameters.gains.g,
         " ", parameters.gains.b);
    const CodeErrors errors = code_errors(develop(frame, parameters), expected);
    CHECK_LE(errors.mean, limits.mean);
    CHECK_NEAR(errors.bias, 0, limits.bias);
    CHECK_LE(errors.worst, limits.worst);
  });
}

/// Each layout and encoding in turn, as `round` goes up.
ImageFormat processed_format(int round, Size size) {
  if (round % 5 == 4) {
    return {PixelLayout::rgb, size};
  }
  return {.layout = yuv_layouts[round % 5], .size = size, .encoding = {round / 5 % 2 == 1, round / 10 % 2 == 1}};
}

/// Gains from 1/8 to 8, whose channels are up to 2 EV apart.
Rgb cast_gains(Dice& dice) {
  const double common_ev = dice.real(-3, 3);
  const auto channel = [&] { return std::exp2(std::clamp(common_ev + dice.real(-1, 1), -3.0, 3.0)); };
  const std::array gains{channel(), channel(), channel()};
  return Rgb::of(gains[0], gains[1], gains[2]);
}

/// Random colours whose channels all lie between two codes.
Image colours_between(Dice& dice, const ImageFormat& format, int low, int high) {
  Image rgb({PixelLayout::rgb, format.size});
  std::generate_n(rgb.row(0), rgb.format().bytes(), [&] { return static_cast<std::uint8_t>(dice.whole(low, high)); });
  Image frame(format);
  convert_pixels(rgb, frame);
  return frame;
}

/// Every grey from black to white, each two pixels wide.
Image grey_scale(const ImageFormat& format) {
  Image rgb({PixelLayout::rgb, format.size});
  for (int y = 0; y < format.size.height; ++y) {
    for (int i = 0; i < 3 * format.size.width; ++i) {
      rgb.row(y)[i] = static_cast<std::uint8_t>(i / 6);
    }
  }
  Image frame(format);
  convert_pixels(rgb, frame);
  return frame;
}

TEST_CASE("every vector target corrects any codes as the reference does, in every layout, encoding and size") {
  Dice dice(21);
  for (int round = 0; round < 40; ++round) {
    const ImageFormat format = processed_format(round, {2 * dice.whole(20, 70), 2 * dice.whole(4, 8)});
    check_correction(noise_image(format, round), {.gains = cast_gains(dice)}, {.mean = 0.25, .bias = 0.2, .worst = 2});
  }
}

TEST_CASE("shadows follow the toe of sRGB, and nearly white pixels keep their colour, as in the reference") {
  Dice dice(22);
  for (int round = 0; round < 20; ++round) {
    const ImageFormat format = processed_format(round, {66, 12});
    const IspParameters parameters{.gains = cast_gains(dice)};
    check_correction(colours_between(dice, format, 0, 40), parameters, {.mean = 0.2, .bias = 0.2, .worst = 2});
    check_correction(colours_between(dice, format, 230, 255), parameters, {.mean = 0.3, .bias = 0.3, .worst = 2});
  }
}

TEST_CASE("a mesh is bilinear in gains, even where its nodes are far apart in gain") {
  Dice dice(23);
  for (int round = 0; round < 5; ++round) {
    GainMesh mesh{{dice.whole(2, 3), 2}, {}};
    for (std::size_t node = 0; node < mesh.nodes.area(); ++node) {
      mesh.gains.push_back(Rgb::all(node % 3 == 0 ? 0.5F : 2.F) * Rgb::of(dice.real(0.8, 1.2), 1, dice.real(0.8, 1.2)));
    }
    check_correction(colours_between(dice, processed_format(round, {150, 64}), 60, 140),
                     {.mesh = std::make_shared<const GainMesh>(mesh)}, {.mean = 0.25, .bias = 0.06, .worst = 2});
  }
}

TEST_CASE("frames of a few pixels are corrected, under a mesh with more nodes than they have pixels") {
  Dice dice(24);
  const IspParameters parameters{
      .mesh = std::make_shared<const GainMesh>(GainMesh{{9, 9}, std::vector(81, Rgb{2, 1.5F, 0.5F})})};
  for (const ImageFormat& format : {ImageFormat{PixelLayout::rgb, {1, 1}}, ImageFormat{PixelLayout::rgb, {3, 5}},
                                    ImageFormat{PixelLayout::nv12, {2, 2}}, ImageFormat{PixelLayout::i420, {6, 2}},
                                    ImageFormat{PixelLayout::yuyv, {2, 1}}, ImageFormat{PixelLayout::uyvy, {4, 3}}}) {
    check_correction(colours_between(dice, format, 0, 255), parameters, {.mean = 0.34, .bias = 0.34, .worst = 1});
  }
}

TEST_CASE("unit gains leave every code as it is, with a mesh too") {
  Dice dice(25);
  const IspParameters parameters{
      .gains = Rgb::all(2),
      .mesh = std::make_shared<const GainMesh>(GainMesh{{5, 4}, std::vector(20, Rgb::all(0.5F))})};
  for (int round = 0; round < 20; ++round) {
    const ImageFormat format = processed_format(round, {70, 8});
    for (const Image& frame :
         {noise_image(format, round), colours_between(dice, format, 0, 20), colours_between(dice, format, 235, 255)}) {
      for_each_target([&](const char* /*target*/) { CHECK(develop(frame, parameters) == frame); });
    }
  }
}

TEST_CASE("a scale of greys stays grey and in order, from black to white") {
  for (const bool limited : {false, true}) {
    const Image frame = grey_scale({.layout = PixelLayout::nv12, .size = {512, 2}, .encoding = {false, limited}});
    for (const float gain : {0.125F, 0.6F, 1.05F, 2.F, 4.F, 8.F, 1000.F}) {
      INFO("gain ", gain);
      const Image picture = develop(frame, {.gains = Rgb::all(gain)});
      const std::span luma(picture.row(0), 512);
      // Under a large gain the shoulder is flat within a code near white, where rounding may then go either way.
      const int allowed_fall = gain > 4 ? 1 : 0;
      CHECK(std::ranges::adjacent_find(luma, [&](int a, int b) { return a - b > allowed_fall; }) == luma.end());
      CHECK_EQ(luma.front(), frame.row(0)[0]);
      CHECK_EQ(luma.back() == frame.row(0)[511], gain > 1);
      CHECK_EQ(std::count(picture.row(2), picture.row(2) + 512, 128), 512);
    }
  }
}

TEST_CASE("white stays neutral under a colour cast, and what was not near white does not clip") {
  for (int round = 0; round < 5; ++round) {
    const Image picture = to_rgb(develop(grey_scale(processed_format(round, {512, 2})), {.gains = {3, 1.5F, 0.8F}}));
    const std::uint8_t* codes = picture.row(0);
    CHECK_GE(*std::min_element(codes + 3 * 511, codes + 3 * 512), 254);
    CHECK_LT(*std::max_element(codes, codes + 6 * 180), 252);
  }
}

TEST_CASE("a smooth mesh leaves no steps in a flat frame") {
  Dice dice(26);
  const Image frame = colours_between(dice, {PixelLayout::nv12, {200, 160}}, 120, 120);
  const GainMesh mesh{{3, 2}, {Rgb::all(0.5F), Rgb::all(1), Rgb::all(1.5F), Rgb::all(1), Rgb::all(1.5F), Rgb::all(2)}};
  const Image picture = develop(frame, {.mesh = std::make_shared<const GainMesh>(mesh)});
  int least = 0;
  int most = 0;
  for (int y = 1; y < 160; ++y) {
    for (int x = 1; x < 200; ++x) {
      const int across = picture.row(y)[x] - picture.row(y)[x - 1];
      const int down = picture.row(y)[x] - picture.row(y - 1)[x];
      least = std::min({least, across, down});
      most = std::max({most, across, down});
    }
  }
  CHECK_EQ(least, 0);
  CHECK_EQ(most, 1);
}

TEST_CASE("a frame comes out the same to the bit wherever it is split") {
  Dice dice(27);
  for (int round = 0; round < 10; ++round) {
    const int low = dice.pick({0, 170});
    const auto frame =
        std::make_shared<const Image>(colours_between(dice, processed_format(round, {150, 12}), low, low + 85));
    const IspParameters parameters = lively_parameters(0, 0.6F);
    for_each_target([&](const char* /*target*/) {
      IspJob job = job_for(frame, parameters, {25, 3});
      for (const auto& [first, end] : {std::pair{0, 1 + round}, std::pair{1 + round, 25}}) {
        job.first_zone_column = first;
        job.end_zone_column = end;
        open_software_isp(1)->process(job, [] {});
      }
      CHECK(*job.picture == develop(*frame, parameters));
    });
  }
}

TEST_CASE("every vector target corrects real pictures as the reference does" * doctest::test_suite("sweep")) {
  NEEDS_DATA();
  int round = 0;
  for (const char* name : {"rig-cloth/front.png", "rig-garage/left.png", "rig-cloth/back.png"}) {
    const Image rgb = read_picture(data_path("data") / name);
    for (const float gain : {0.15F, 1.5F}) {
      Image frame(processed_format(round, rgb.size()));
      round += 3;
      convert_pixels(rgb, frame);
      check_correction(frame, lively_parameters(0, gain), {.mean = 0.15, .bias = 0.1, .worst = 2});
    }
  }
}

}  // namespace
}  // namespace chorus::test
