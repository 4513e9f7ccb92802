#include <fmt/format.h>

#include "chorus/hw/pictures.hpp"
#include "chorus/hw/raw_frames.hpp"
#include "core/internal/base/bytes.hpp"
#include "core/internal/base/grid.hpp"
#include "core/internal/colour/colour.hpp"
#include "hw/internal/still.hpp"
#include "tests/support/checks.hpp"
#include "tests/support/film.hpp"
#include "tests/support/isp.hpp"
#include "tests/support/mosaics.hpp"
#include "tests/support/program.hpp"

namespace chorus::test {
namespace {

Image test_mosaic(int bits) {
  Image wide = mosaic_of({64, 32}, {[](float u, float v) {
                           return Rgb{0.4F, 0.7F, 0.3F} * (0.2F + u * v);
                         }},
                         {1e-4, 0});
  Image mosaic({PixelLayout::bayer, wide.size(), bits});
  for (int i = 0; i < 64 * 32; ++i) {
    code_at(mosaic, i, 0) = static_cast<std::uint16_t>(code_at(wide, i, 0) << 4 >> (16 - bits));
  }
  return mosaic;
}

/// Written bit by bit from the formats' descriptions, with rows padded to 256 bytes.
std::string packed(Image mosaic, bool mipi) {
  const int bits = mosaic.format().bits;
  const int group = bits == 12 ? 2 : 4;
  std::string bytes(std::size_t{256} * 32, '\0');
  for (int i = 0; i < 64 * 32 * bits; ++i) {
    const int bit = i % bits;
    const int x = i / bits % 64;
    const int low = bits - 8;
    const int within = bit >= low ? x % group * 8 + bit - low : group * 8 + x % group * low + bit;
    const int at = mipi ? x / group * group * bits + within : x * bits + bit;
    char& byte = bytes[i / bits / 64 * 256 + at / 8];
    byte = static_cast<char>(byte | (code_at(mosaic, i / bits, 0) >> bit & 1) << at % 8);
  }
  return bytes;
}

std::string words_of(const Image& mosaic) {
  return {reinterpret_cast<const char*>(mosaic.row(0)), mosaic.format().bytes()};
}

Changes layout(int bits, Changes more = {}) {
  more.insert(more.begin(), {"size=[64,32]", "bayer=rggb", fmt::format("bits={}", bits)});
  return more;
}

TEST_CASE("both packings open at every depth, with padded rows and several frames in a file") {
  Folder folder;
  for (const int bits : {10, 12, 14}) {
    for (const bool mipi : {true, false}) {
      const auto path =
          folder.write("two.raw", packed(Image(test_mosaic(bits).format()), mipi) + packed(test_mosaic(bits), mipi));
      CHECK(read_raw(path, layout(bits, {mipi ? "packing=mipi" : "packing=rockchip", "stride=256"}), 1).image ==
            test_mosaic(bits));
    }
  }
}

TEST_CASE("words may be aligned high or big-endian, and where the rig does not say so the message does") {
  Folder folder;
  Image high = test_mosaic(12);
  Image swapped = high;
  for (int i = 0; i < 64 * 32; ++i) {
    code_at(high, i, 0) <<= 4;
    code_at(swapped, i, 0) = __builtin_bswap16(code_at(swapped, i, 0));
  }
  const auto high_path = folder.write("high.raw", words_of(high));
  const auto swapped_path = folder.write("swapped.raw", words_of(swapped));
  CHECK(read_raw(high_path, layout(12, {"align=high"})).image == test_mosaic(12));
  CHECK(read_raw(swapped_path, layout(12, {"endian=big"})).image == test_mosaic(12));
  CHECK_HAS(thrown_by([&] { return read_raw(high_path, layout(12)); }), "align = \"high\"");
  CHECK_HAS(thrown_by([&] { return read_raw(swapped_path, layout(12)); }), "endian = \"big\"");
}

TEST_CASE("a file of the wrong length is refused with its likely format") {
  Folder folder;
  const std::string padded = packed(test_mosaic(10), true);
  std::string tight;
  for (std::size_t y = 0; y < 32; ++y) {
    tight += padded.substr(y * 256, 80);
  }
  const std::string message = thrown_by([&] { return read_raw(folder.write("a.raw", tight), layout(10)); });
  CHECK_HAS(message, "a.raw");
  CHECK_HAS(message, "packing = \"mipi\"");
}

TEST_CASE("RK-RAW 1 opens by its header") {
  Folder folder;
  std::string bytes;
  using Byte = std::uint8_t;
  using Word = std::uint16_t;
  append_numbers(bytes, Word{0x8080}, Word{128}, std::uint32_t{7}, Word{64}, Word{32}, Byte{10}, Byte{3}, Byte{1},
                 Byte{0}, Byte{0}, Word{256}, Word{80});
  bytes.resize(128);
  CHECK(read_raw(folder.write("one.raw", bytes + packed(test_mosaic(10), false))).image == test_mosaic(10));
  CHECK_HAS(thrown_by([&] { return read_raw(folder.write("cut.rkraw", bytes + "ab")); }), "cut.rkraw");
}

TEST_CASE("RK-RAW 2 and DNG come back as they were written") {
  Folder folder;
  const RawFrame frame{test_mosaic(12), {Seconds{0.004}, 2}};
  std::vector<std::string> names{"a.rkraw"};
#ifdef CHORUS_WITH_LIBRAW
  names.emplace_back("a.dng");
#endif
  for (const std::string& name : names) {
    write_raw(folder / name, frame, {"tuning.black_level=0.03"});
    const RawFrame read = read_raw(folder / name);
    CHECK(read.image == frame.image);
    CHECK_NEAR(read.exposure.total().count(), 0.008, 1e-5);
    if (name == "a.dng") {
      CHECK_NEAR(read.levels.value().black, 0.03, 0.001);
    }
  }
  const std::string bytes = contents(folder / "a.rkraw");
  CHECK_EQ(number_at<std::uint16_t>(bytes, 2), 0xFF01);
  CHECK_EQ(number_at<std::uint16_t>(bytes, 2 + 76), 64);
  CHECK_EQ(number_at<std::uint16_t>(bytes, bytes.size() - 2), 0x00FF);
}

TEST_CASE("RK-RAW 2 is written packed, since the vendor's replay reads it so whatever its header says") {
  Folder folder;
  for (const int bits : {10, 12}) {
    write_raw(folder / "a.rkraw", {test_mosaic(bits)});
    CHECK_NE(contents(folder / "a.rkraw").find(packed(test_mosaic(bits), false)), std::string::npos);
  }
}

TEST_CASE("a frame that stays packed gives the statistics and the picture of its unpacked copy") {
  for (const int bits : {10, 12, 14}) {
    for (const RawStorage storage : {RawStorage::mipi, RawStorage::rockchip}) {
      const Image plain = test_mosaic(bits);
      std::string bytes = packed(plain, storage == RawStorage::mipi);
      const Image stored =
          Image::wrap(plain.format(), {{.bytes = {reinterpret_cast<std::uint8_t*>(bytes.data()), bytes.size()},
                                        .stride = 256,
                                        .storage = storage}});
      CHECK(stored == plain);
      for (const IspParameters& parameters : {lively_parameters(0.05F, 1.5F), only_stages({"denoise.strength=1"})}) {
        CHECK(develop(stored, parameters) == develop(plain, parameters));
        const auto zones = [&](const Image& frame) { return measure_still(frame, parameters, {8, 4})->zones; };
        CHECK(std::ranges::equal(zones(stored), zones(plain), {}, &Zone::mean, &Zone::mean));
      }
    }
  }
}

TEST_CASE("NV12, YUYV and UYVY files give the colour that they hold") {
  Folder folder;
  const auto repeated = [](std::string_view part, int times) {
    std::string bytes;
    for (int i = 0; i < times; ++i) {
      bytes += part;
    }
    return bytes;
  };
  // Red in limited-range BT.601 is 81, 90, 240.
  for (const auto& path : {folder.write("a.nv12", std::string(256, 0x51) + repeated("\x5A\xF0", 64)),
                           folder.write("a.yuyv", repeated("\x51\x5A\x51\xF0", 128)),
                           folder.write("a.uyvy", repeated("\x5A\x51\xF0\x51", 128))}) {
    const Rgb light = mean_light(read_raw(path, {"size=[16,16]"}).image);
    CHECK_LT(angle_between(light, {1, 0, 0}), 0.1);
    CHECK_NEAR(light.r, 1, 0.02);
  }
}

TEST_CASE("the program and the library develop a frame alike, waiting or not") {
  Folder folder;
  const RawFrame frame{test_mosaic(12)};
  write_raw(folder / "a.rkraw", frame);
  REQUIRE_EQ(chorus({"develop", folder / "a.rkraw", "--out", folder / "a.png", "--set", "ae.bias_ev=2"}).status, 0);
  CHECK(read_picture(folder / "a.png") == to_rgb(develop_async(frame, {"ae.bias_ev=2"}).get()));
  CHECK(read_picture(folder / "a.png") == to_rgb(develop(frame, {"ae.bias_ev=2"})));
  CHECK_LT(mean_light(develop(frame)).g, 0.7 * mean_light(read_picture(folder / "a.png")).g);
}

TEST_CASE("the four Bayer orders of one real picture come out in the same colours") {
  NEEDS_DATA();
  const auto developed = [](const std::string& order) {
    return develop(read_raw(data_path("data/raw/DSC_1339_768x512_" + order + ".raw"),
                            {"size=[768,512]", "bits=14", "bayer=" + order}),
                   {"tuning={black_level=0.0366, white_level=0.947}"});
  };
  const Image first = developed("rggb");
  for (const char* order : {"grbg", "gbrg", "bggr"}) {
    const Image other = developed(order);
    // The files differ by swaps within each quad, which show at edges. So areas are compared, not pixels.
    double mean = 0;
    for (int cell = 0; cell < 64; ++cell) {
      const auto lab = [cell](const Image& picture) {
        const float u = cell_position(cell % 8, 8);
        const float v = cell_position(cell / 8, 8);
        return to_lab(mean_light(picture, u - 0.06F, v - 0.06F, u + 0.06F, v + 0.06F));
      };
      mean += delta_e(lab(first), lab(other)) / 64;
    }
    MESSAGE(fmt::format("{}: mean CIEDE2000 {:.2f}", order, mean));
    CHECK_LT(mean, 1);
  }
}

}  // namespace
}  // namespace chorus::test
