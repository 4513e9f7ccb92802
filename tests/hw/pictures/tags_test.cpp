#include "hw/internal/codecs.hpp"
#include "hw/src/formats/icc.hpp"
#include "hw/src/formats/stored_picture.hpp"
#include "tests/hw/pictures/picture_checks.hpp"

namespace chorus::test {
namespace {

using PixelCodes = std::array<int, 3>;

void check_first_pixel(const std::filesystem::path& path, PixelCodes expected, int tolerance = 0,
                       const Changes& keys = {}) {
  const auto codes = codes_at(read_raw(path, keys).image, 0, 0);
  for (std::size_t channel = 0; channel < 3; ++channel) {
    CHECK_NEAR(codes[channel], expected[channel], tolerance);
  }
}

std::string flat_png(int bits, PixelCodes codes, std::string_view chunks) {
  return png_of({8, 8}, bits, 2, times_over(big_endian(bits / 8, {codes[0], codes[1], codes[2]}), 8), chunks);
}

std::string gamma_chunk(int value) { return png_chunk_of("gAMA", big_endian(4, {value})); }
std::string cicp_chunk(int primaries, int transfer) {
  return png_chunk_of("cICP", big_endian(1, {primaries, transfer, 0, 1}));
}
std::string profile_chunk(const std::string& profile) {
  return png_chunk_of("iCCP", std::string("a\0\0", 3) + stored_zlib(profile));
}

// By the formula of sRGB, the light 10/255, 46/255 and 128/255 has these codes.
constexpr PixelCodes linear_codes{10, 46, 128};
constexpr PixelCodes linear_as_srgb{56, 118, 188};
// Adobe RGB has these codes for the sRGB colour 200, 60, 40.
constexpr PixelCodes adobe_codes{173, 62, 44};
constexpr PixelCodes adobe_as_srgb{200, 60, 40};

TEST_CASE("a PNG's gamma is honoured, at its full depth, unless it stands for sRGB or BT.709") {
  Folder folder;
  check_first_pixel(folder.write("a.png", flat_png(8, linear_codes, gamma_chunk(100'000))), linear_as_srgb);
  check_first_pixel(folder.write("a.png", flat_png(8, {64, 128, 192}, gamma_chunk(55'556))), {81, 146, 203}, 1);
  // Cut to 8 bits first, these would be 0, 0 and 13.
  check_first_pixel(folder.write("a.png", flat_png(16, {40, 100, 180}, gamma_chunk(100'000))), {2, 5, 9});
  check_first_pixel(folder.write("a.png", png_of({8, 8}, 8, 0, std::string(8, 46), gamma_chunk(100'000))),
                    {118, 118, 118});
  const std::string usual =
      png_chunk_of("cHRM", big_endian(4, {31270, 32900, 64000, 33000, 30000, 60000, 15000, 6000}));
  for (const int gamma : {45'455, 45'454, 45'000, 50'994}) {
    check_first_pixel(folder.write("a.png", flat_png(8, linear_codes, gamma_chunk(gamma) + usual)), linear_codes);
    CHECK_EQ(warnings_on_reading(folder / "a.png"), "");
  }
}

TEST_CASE("a PNG's chunks on colour count in the order cICP, iCCP, sRGB, gAMA with cHRM") {
  Folder folder;
  const std::string srgb = png_chunk_of("sRGB", std::string(1, '\0'));
  const std::string adobe =
      png_chunk_of("cHRM", big_endian(4, {31270, 32900, 64000, 33000, 21000, 71000, 15000, 6000}));
  check_first_pixel(folder.write("a.png", flat_png(8, adobe_codes, gamma_chunk(45'471) + adobe)), adobe_as_srgb, 5);
  check_first_pixel(folder.write("a.png", flat_png(8, linear_codes, gamma_chunk(100'000) + adobe + srgb)),
                    linear_codes);
  check_first_pixel(
      folder.write("a.png", flat_png(8, linear_codes, profile_chunk(icc_profile_of(0)) + cicp_chunk(1, 8))),
      linear_as_srgb);
  // Display P3 has these codes for the red of sRGB.
  check_first_pixel(folder.write("a.png", flat_png(16, {60'127, 13'126, 9'081}, cicp_chunk(12, 13))), {255, 0, 0}, 1);
  if (can_honour_icc()) {
    check_first_pixel(folder.write("a.png", flat_png(8, linear_codes, srgb + profile_chunk(icc_profile_of(1)))),
                      linear_as_srgb, 1);
  }
}

TEST_CASE("HLG and PQ in a PNG keep their grey, and the reference white of BT.2408 becomes white") {
  Folder folder;
  // A card of 18 % has the code 118 in sRGB, and by the formulas of BT.2100 these signals.
  for (const auto& [curve, grey, white] : {std::array{18, 24789, 49151}, {16, 26928, 38056}}) {
    check_first_pixel(folder.write("a.png", flat_png(16, {grey, grey, grey}, cicp_chunk(9, curve))), {118, 118, 118},
                      1);
    check_first_pixel(folder.write("a.png", flat_png(16, {white, white, white}, cicp_chunk(9, curve))), {255, 255, 255},
                      1);
  }
  check_first_pixel(folder.write("a.png", flat_png(8, {96, 96, 96}, "")), {118, 118, 118}, 1, {"transfer=hlg"});
}

TEST_CASE("ICC profiles are honoured in PNG, JPEG and TIFF, and one of sRGB changes nothing") {
  Folder folder;
  const std::string adobe = icc_profile_of(563.0 / 256, true);
  check_first_pixel(folder.write("a.png", flat_png(8, {255, 1, 7}, profile_chunk(icc_profile_of(0)))), {255, 1, 7});
  folder.write("a.png", flat_png(8, adobe_codes, profile_chunk(adobe)));
  if (!can_honour_icc()) {
    CHECK_HAS(warnings_on_reading(folder / "a.png"), "without Little CMS");
    return;
  }
  check_first_pixel(folder / "a.png", adobe_as_srgb, 1);
  const std::string jpeg = encode_jpeg(read_picture(folder / "a.png"), 100);
  check_first_pixel(folder.write("a.jpg", with_jpeg_segment(jpeg, 0xE2, std::string("ICC_PROFILE\0\1\1", 14) + adobe)),
                    adobe_as_srgb, 3);
  if (can_decode_tiff()) {
    const TiffEntries linear{{34675, {7, icc_profile_of(1)}}};
    check_first_pixel(
        folder.write("a.tif", tiff_of({8, 8}, 16, 3, times_over(little_endian(2, {40, 100, 11'822}), 64), linear)),
        {2, 5, 118}, 1);
    check_first_pixel(folder.write("a.tif", tiff_of({8, 8}, 8, 1, std::string(64, 46), linear)), {118, 118, 118}, 1);
  }
}

TEST_CASE("what cannot be honoured is warned of, keys overrule tags, and masks ignore them") {
  Folder folder;
  const auto warning_of = [&](const std::string& chunks) {
    return warnings_on_reading(folder.write("a.png", flat_png(8, linear_codes, chunks)));
  };
  CHECK_HAS(warning_of(cicp_chunk(1, 9)), "reads a.png, which has a cICP chunk that is not honoured");
  CHECK_HAS(warning_of(profile_chunk("no profile")), "iCCP chunk that is damaged");
  CHECK_HAS(warning_of(gamma_chunk(0)), "makes no sense");
  CHECK_HAS(warning_of(png_chunk_of("cHRM", std::string(32, '\0'))), "make no sense");
  CHECK_HAS(warning_of(gamma_chunk(100'000).replace(9, 1, "a")), "gAMA chunk that is damaged");
  check_first_pixel(folder / "a.png", linear_codes);

  const auto linear = folder.write("linear.png", flat_png(8, linear_codes, gamma_chunk(100'000)));
  check_first_pixel(linear, linear_codes, 0, {"transfer=srgb"});
  const auto plain = folder.write("plain.png", flat_png(8, linear_codes, ""));
  check_first_pixel(plain, linear_as_srgb, 0, {"transfer=linear"});
  check_first_pixel(folder.write("a.png", flat_png(16, {60'127, 13'126, 9'081}, "")), {255, 0, 0}, 1, {"primaries=p3"});
  CHECK(read_picture(linear) == read_picture(plain));
  CHECK_HAS(warnings_on_reading(folder.write("a.nv12", std::string(96, 'a')), "size=[8,8]\ntransfer='linear'"),
            "source.transfer does nothing");
}

TEST_CASE("a CMYK JPEG gives the colours of its inks") {
  // Four components of one block each. A table of ones scales each DC coefficient to 8 × (sample - 128).
  std::string jpeg = big_endian(2, {0xFFD8, 0xFFDB, 67}) + '\0' + std::string(64, '\1') + big_endian(2, {0xFFC0, 20}) +
                     big_endian(1, {8, 0, 8, 0, 8, 4, 1, 17, 0, 2, 17, 0, 3, 17, 0, 4, 17, 0});
  // Each table has the one code 0: a DC coefficient of 10 bits, and the end of a block.
  for (const auto& [table, symbol] : {std::pair{0x00, 10}, {0x10, 0}}) {
    jpeg += big_endian(2, {0xFFC4, 20}) + big_endian(1, {table, 1}) + std::string(15, '\0') + big_endian(1, {symbol});
  }
  std::int64_t bits = 0;
  for (const int sample : {250, 50, 200, 204}) {
    const int coefficient = 8 * (sample - 128);
    bits = bits << 12 | (coefficient > 0 ? coefficient : coefficient + 1023) << 1;
  }
  jpeg += big_endian(2, {0xFFDA, 14}) + big_endian(1, {4, 1, 0, 2, 0, 3, 0, 4, 0, 0, 63, 0}) + big_endian(6, {bits}) +
          "\xFF\xD9";
  Folder folder;
  // Adobe's marker says that samples are what the inks let through: here 80 % for black.
  check_first_pixel(
      folder.write("a.jpg", with_jpeg_segment(jpeg, 0xEE, "Adobe" + big_endian(1, {0, 100, 0, 0, 0, 0, 0}))),
      {200, 40, 160});
}

TEST_CASE("each of the eight orientation tags turns a JPEG, a PNG and a TIFF as OpenCV turns the JPEG") {
  Folder folder;
  run_opencv_script(folder, R"(
cv2.imwrite('plain.jpg', scene[:16, :24])
cv2.imwrite('plain.png', cv2.imread('plain.jpg'))
)");
  const Image stored = read_picture(folder / "plain.png");
  for (int tag = 1; tag <= 8; ++tag) {
    const std::string png = contents(folder / "plain.png");
    // Writers put eXIf before the pixels or behind them.
    folder.write(fmt::format("{}.png", tag),
                 std::string(png).insert(tag % 2 == 0 ? 33 : png.size() - 12, png_chunk_of("eXIf", exif_of(tag))));
    folder.write(fmt::format("{}.jpg", tag),
                 with_jpeg_segment(contents(folder / "plain.jpg"), 0xE1, std::string("Exif\0\0", 6) + exif_of(tag)));
    folder.write(fmt::format("{}.tif", tag),
                 tiff_of(stored.size(), 8, 3, packed_bytes_of(stored), {{274, tiff_shorts({tag})}}));
  }
  run_opencv_script(folder, "for tag in range(1, 9): cv2.imwrite(f'upright{tag}.png', cv2.imread(f'{tag}.jpg'))");
  for (int tag = 1; tag <= 8; ++tag) {
    for (const char* kind : {"jpg", "png", can_decode_tiff() ? "tif" : "png"}) {
      const auto path = folder / fmt::format("{}.{}", tag, kind);
      INFO(path.string());
      CHECK(*last_set(rig_of(rig_reading(path)), 1).cameras[0].input ==
            read_picture(folder / fmt::format("upright{}.png", tag)));
      CHECK(read_picture(path) == stored);
    }
  }
}

}  // namespace
}  // namespace chorus::test
