#include <cstring>

#include "chorus/hw/pictures.hpp"
#include "hw/internal/codecs.hpp"
#include "hw/internal/raw.hpp"
#include "hw/src/files/sequence.hpp"
#include "hw/src/formats/radiance.hpp"
#include "tests/support/checks.hpp"
#include "tests/support/mosaics.hpp"

namespace chorus::test {
namespace {

using namespace std::string_literals;
using Codes = std::array<std::uint16_t, 4>;

Codes first_codes(const std::string& start, int bits, RawLayout::Packing packing) {
  std::string bytes = start;
  bytes.resize(std::size_t{32} * 8);
  const RawLayout layout{{PixelLayout::bayer, {8, 8}, bits}, packing, 32};
  Image frame(layout.format);
  unpack(layout, reinterpret_cast<const std::uint8_t*>(bytes.data()), frame);
  Codes codes{};
  std::memcpy(codes.data(), frame.row(0), sizeof codes);
  return codes;
}

Image ramp() {
  Image picture({PixelLayout::rgb, {40, 24}});
  for (int y = 0; y < 24; ++y) {
    for (int i = 0; i < 120; ++i) {
      picture.row(y)[i] = static_cast<std::uint8_t>(i / 3 * 4 + i % 3 * y);
    }
  }
  return picture;
}

TEST_CASE("both packings unpack their makers' examples") {
  using Packing = RawLayout::Packing;
  CHECK(first_codes("\x00\x55\xAA\xFF\xE5"s, 10, Packing::mipi) == Codes{0x001, 0x155, 0x2AA, 0x3FF});
  CHECK(first_codes("\x01\x54\xA5\xEA\xFF"s, 10, Packing::rockchip) == Codes{0x001, 0x155, 0x2AA, 0x3FF});
  CHECK(first_codes("\x12\xAB\xC3"s, 12, Packing::mipi) == Codes{0x123, 0xABC});
  CHECK(first_codes("\x23\xC1\xAB"s, 12, Packing::rockchip) == Codes{0x123, 0xABC});
  CHECK(first_codes("\x01\x02\x03\x04\x41\x00\xFC"s, 14, Packing::mipi) == Codes{0x41, 0x81, 0xC0, 0x13F});
  CHECK(first_codes("\x34\x02\xFF\x03"s, 10, Packing::none) == Codes{0x234, 0x3FF});
}

TEST_CASE("a PNG comes back as written and a JPEG nearly so, whatever their names say") {
  Folder folder;
  write_png(folder / "a.jpg", ramp());
  CHECK(read_picture(folder / "a.jpg") == ramp());
  const Image lossy = read_picture(folder.write("b.png", encode_jpeg(ramp(), 98)));
  CHECK_LE(largest_difference(lossy, ramp()), 6);
  CHECK_NEAR(lossy.row(12)[62], ramp().row(12)[62], 3);
}

TEST_CASE("a picture that is cut short or is none is refused by name") {
  Folder folder;
  for (const std::string& bytes : {encode_png(ramp()), encode_jpeg(ramp(), 90), "plain text, at some length"s}) {
    CHECK_HAS(thrown_by([&] { return read_picture(folder.write("cut.png", bytes.substr(0, bytes.size() - 24))); }),
              "cut.png: is ");
  }
  const std::string header = "#?RADIANCE\nFORMAT=32-bit_rle_rgbe\n\n-Y 64 +X 64\n\x02\x02\x00\x40\x05"s;
  CHECK_HAS(thrown_by([&] { return read_radiance(folder.write("cut.hdr", header)); }), "cut.hdr");
}

TEST_CASE("NV12 becomes RGB by the full-range BT.709 matrix") {
  Image picture({PixelLayout::nv12, {8, 8}});
  for (std::size_t i = 0; i < picture.format().bytes(); ++i) {
    picture.row(0)[i] = i < 64 ? 54 : i % 2 == 0 ? 99 : 255;
  }
  const Image rgb = to_rgb(picture);
  CHECK_NEAR(rgb.row(3)[0], 255, 1);
  CHECK_NEAR(rgb.row(3)[1], 0, 1);
  CHECK_NEAR(rgb.row(3)[2], 0, 1);
}

TEST_CASE("a sequence is listed by number, from wherever it starts, and only %d is special") {
  Folder folder;
  for (const char* name : {"f%s-10.png", "f%s-9.png", "f%s-09.png", "f%s-x.png"}) {
    folder.write(name, "");
  }
  CHECK(list_sequence(folder / "f%s-%d.png").files == std::vector{folder / "f%s-9.png", folder / "f%s-10.png"});
  CHECK(list_sequence(folder / "f%s-%02d.png").files == std::vector{folder / "f%s-09.png", folder / "f%s-10.png"});
  CHECK_HAS(thrown_by([&] { return list_sequence(folder / "g%04d.png"); }), "no file");
}

}  // namespace
}  // namespace chorus::test
