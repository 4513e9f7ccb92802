#include "hw/src/formats/dng.hpp"

#include "hw/src/formats/dng_tags.hpp"
#include "tests/hw/pictures/picture_checks.hpp"

namespace chorus::test {
namespace {

constexpr Size phone_size{64, 48};

/// For each pixel of the two by two, the gains in the corners: top left, top right, bottom left, bottom right.
constexpr std::array<std::array<float, 4>, 4> phone_gains{
    {{1, 3, 2, 4}, {1, 2, 1.5, 2.5}, {1.1, 2, 1.5, 2.6}, {2, 1, 1, 0.8}}};

std::string phone_opcodes() {
  std::string list = big_endian(4, {4});
  for (int i = 0; i < 4; ++i) {
    list += dng_gain_map(phone_size, i % 2, i / 2, phone_gains.at(i));
  }
  return list;
}

TEST_CASE("a DNG's corrections that are not applied are named") {
  const std::string pixels(2 * phone_size.area(), '\1');
  const auto warnings = [&](const TiffEntries& lists) {
    return fmt::to_string(fmt::join(read_dng_tags(dng_of(phone_size, pixels, lists)).warnings, "\n"));
  };
  CHECK_EQ(warnings({{51009, {7, phone_opcodes()}}, {51022, {7, big_endian(4, {0})}}}), "");
  CHECK_EQ(warnings({{51008, {7, big_endian(4, {1}) + dng_opcode(5, "")}},
                     {51022, {7, big_endian(4, {2}) + dng_opcode(1, "") + dng_opcode(3, "")}}}),
           "asks for corrections that are not applied: FixBadPixelsList, WarpRectilinear, FixVignetteRadial");
  CHECK_HAS(warnings({{51022, {7, phone_opcodes()}}}), "GainMap outside OpcodeList2");
  CHECK_HAS(warnings({{51009, {7, phone_opcodes().substr(0, 200)}}}), "opcode list that is not applied");
}

#ifdef CHORUS_WITH_LIBRAW
/// What the sensor makes of even light, through the shading that the gains undo, within a masked border.
std::string shaded_codes(double level, int border) {
  std::vector<std::int64_t> codes;
  for (int y = -border; y < phone_size.height; ++y) {
    for (int x = -border; x < phone_size.width; ++x) {
      const auto& corner = phone_gains.at(std::abs(y % 2) * 2 + std::abs(x % 2));
      const double u = (x + 0.5) / phone_size.width;
      const double v = (y + 0.5) / phone_size.height;
      const double gain = std::lerp(std::lerp(corner[0], corner[1], u), std::lerp(corner[2], corner[3], u), v);
      codes.push_back(std::min(x, y) < 0 ? 64 : std::min(1023L, std::lround(64 + level / gain)));
    }
  }
  return little_endian(2, codes);
}

/// The lowest and the highest code.
std::pair<int, int> code_range(const Image& frame) {
  const auto [low, high] =
      std::ranges::minmax(std::span(reinterpret_cast<const std::uint16_t*>(frame.row(0)), frame.size().area()));
  return {low, high};
}

TEST_CASE("four gain maps make even light even again, keep black, and keep clipped pixels white") {
  for (const int border : {0, 4}) {
    const auto range_of = [&](double level) {
      const Size stored{phone_size.width + border, phone_size.height + border};
      const TiffEntries tags{{51009, {7, phone_opcodes()}},
                             {50829, tiff_longs({border, border, stored.height, stored.width})}};
      return code_range(decode_dng(dng_of(stored, shaded_codes(level, border), tags)).frame.image);
    };
    // Half a code of rounding, times the highest gain.
    CHECK_NEAR(range_of(400).first, 464, 2);
    CHECK_NEAR(range_of(400).second, 464, 2);
    CHECK(range_of(0) == std::pair{64, 64});
    // At the first level, only some channels clip in the sensor.
    CHECK(range_of(1500) == std::pair{1023, 1023});
    CHECK(range_of(9000) == std::pair{1023, 1023});
  }
}

TEST_CASE("a DNG is told from a TIFF by its content, and reports its orientation and what is not applied") {
  Folder folder;
  const TiffEntries tags{{274, tiff_shorts({6})}, {51022, {7, big_endian(4, {1}) + dng_opcode(1, "")}}};
  const auto path = folder.write("a.tif", dng_of(phone_size, shaded_codes(400, 0), tags));
  CHECK(read_raw(path).image.format() == ImageFormat{PixelLayout::bayer, phone_size, 10});
  CHECK(decode_dng(contents(path)).tag == Orientation{false, 1});
  CHECK_HAS(warnings_on_reading(path), "reads a.tif, which asks for corrections that are not applied: WarpRectilinear");
  CHECK_HAS(read_raw(path).warnings.at(0), "WarpRectilinear");
}

TEST_CASE("a DNG that is cut anywhere, or lacks a tile, is refused") {
  const std::string whole = dng_of(phone_size, shaded_codes(400, 0));
  for (const std::size_t length : {std::size_t{0}, std::size_t{40}, whole.size() / 2, whole.size() - 1}) {
    CHECK_NE(thrown_by([&] { return decode_dng(whole.substr(0, length)); }), "");
  }
  // Lossless JPEG of 32×48 samples in 10 bits. Its one code, 0, says that a sample is as predicted: 512.
  const std::string tile = big_endian(2, {0xFFD8, 0xFFC3, 11}) + big_endian(1, {10, 0, 48, 0, 32, 1, 0, 17, 0}) +
                           big_endian(2, {0xFFC4, 20, 1}) + std::string(16, '\0') + big_endian(2, {0xFFDA, 8}) +
                           big_endian(1, {1, 0, 0, 1, 0, 0}) + std::string(192, '\0') + "\xFF\xD9";
  const std::int64_t length = std::ssize(tile);
  const TiffEntries tiles{{259, tiff_shorts({7})},
                          {322, tiff_longs({32})},
                          {323, tiff_longs({48})},
                          {324, tiff_longs({0, length})},
                          {325, tiff_longs({length, length})}};
  CHECK(code_range(decode_dng(dng_of(phone_size, tile + tile, tiles)).frame.image) == std::pair{512, 512});
  const std::string holed = tile.substr(0, 100) + "\xFF\xD9" + tile.substr(102);
  for (const std::string& second : {std::string(tile.size(), '\0'), tile.substr(0, 100), holed}) {
    CHECK_HAS(thrown_by([&] { return decode_dng(dng_of(phone_size, tile + second, tiles)); }), "is a DNG that");
  }
}
#endif

}  // namespace
}  // namespace chorus::test
