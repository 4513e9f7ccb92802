#include "hw/src/formats/stored_picture.hpp"
#include "tests/hw/pictures/picture_checks.hpp"
#include "tests/support/colour_bars.hpp"

namespace chorus::test {
namespace {

TEST_CASE("BMP, TIFF, PGM and PPM from OpenCV and ffmpeg give the pixels that OpenCV reads, whatever their names") {
  Folder folder;
  run_opencv_script(folder, R"(
odd = scene[:61, :93]
grey = odd[..., 1]
for name, pixels, options in [
    ('colour.bmp', odd, []), ('grey.bmp', grey, []), ('grey.pgm', grey, []), ('deep.pgm', grey.astype(np.uint16) * 257, []),
    ('text.pgm', grey, [cv2.IMWRITE_PXM_BINARY, 0]), ('colour.ppm', odd, []), ('text.ppm', odd, [cv2.IMWRITE_PXM_BINARY, 0]),
    ('lzw.tif', odd, []), ('deep.tif', odd.astype(np.uint16) * 257, []), ('grey.tif', grey.astype(np.uint16) * 257, []),
    ('deflate.tif', odd, [cv2.IMWRITE_TIFF_COMPRESSION, 8]), ('packbits.tif', odd, [cv2.IMWRITE_TIFF_COMPRESSION, 32773]),
    ('jpeg.tif', cv2.resize(scene, (85, 64)), [cv2.IMWRITE_TIFF_COMPRESSION, 7])]:
    assert cv2.imwrite(name, pixels, options)
ffmpeg('-i colour.bmp -pix_fmt pal8 palette.tif -pix_fmt rgba alpha.tif -pix_fmt monow white.tif -pix_fmt pal8 palette.bmp '
       '-pix_fmt bgra alpha.bmp -pix_fmt monob bits.bmp -pix_fmt yuv422p -s 96x64 ycbcr.tif')
for name in os.listdir():
    cv2.imread(name)[..., ::-1].tofile(name + '.rgb')
)");
  int files = 0;
  for (std::filesystem::path path :
       std::vector<std::filesystem::path>(std::filesystem::directory_iterator(folder / ""), {})) {
    if (path.extension() == ".rgb" || (path.extension() == ".tif" && !can_decode_tiff())) {
      continue;
    }
    INFO(path.filename().string());
    const std::string expected = path.string() + ".rgb";
    CHECK_EQ(distance_to_file(read_picture(path), expected), 0);
    CHECK_EQ(distance_to_file(read_raw(folder.write("nameless", contents(path))).image, expected), 0);
    ++files;
  }
  CHECK_EQ(files, can_decode_tiff() ? 20 : 10);
}

TEST_CASE("a TIFF may have tiles, separate planes, or samples of 12 bits") {
  if (!can_decode_tiff()) {
    return;
  }
  Folder folder;
  const TiffEntries tiles{{322, tiff_longs({16})},
                          {323, tiff_longs({16})},
                          {324, tiff_longs({0, 256, 512, 768})},
                          {325, tiff_longs({256, 256, 256, 256})}};
  const Image tiled = read_picture(folder.write(
      "a.tif",
      tiff_of({20, 18}, 8, 1, times_over("a", 256) + times_over("b", 256) + times_over("c", 256) + times_over("d", 256),
              tiles)));
  CHECK_EQ(codes_at(tiled, 15, 15)[0], 'a');
  CHECK_EQ(codes_at(tiled, 16, 0)[1], 'b');
  CHECK_EQ(codes_at(tiled, 0, 16)[2], 'c');
  CHECK_EQ(codes_at(tiled, 19, 17)[0], 'd');
  const TiffEntries planes{{273, tiff_longs({0, 64, 128})}, {279, tiff_longs({64, 64, 64})}, {284, tiff_shorts({2})}};
  const std::string planar =
      tiff_of({8, 8}, 8, 3, times_over("r", 64) + times_over("g", 64) + times_over("b", 64), planes);
  CHECK_EQ(packed_bytes_of(read_picture(folder.write("a.tif", planar))), times_over("rgb", 64));
  const Image packed =
      read_raw(folder.write("a.tif", tiff_of({8, 8}, 12, 1, times_over("\x12\x3A\xBC", 32))), {"bayer=mono"}).image;
  CHECK_EQ(packed.format().bits, 12);
  CHECK_EQ(packed_bytes_of(packed), times_over(little_endian(2, {0x123, 0xABC}), 32));
  const std::string real = tiff_of({8, 8}, 32, 1, std::string(256, '\0'), {{339, tiff_shorts({3})}});
  CHECK_HAS(thrown_by([&] { return read_picture(folder.write("a.tif", real)); }), "floating-point");
}

TEST_CASE("a PGM may have comments, any maxval, and the line ends of Windows") {
  Folder folder;
  const auto level = [&](const std::string& bytes) {
    return int{codes_at(read_picture(folder.write("a.pgm", bytes)), 0, 0)[0]};
  };
  CHECK_EQ(level("P5\n# by a camera\n8 # wide\n8\n1000\n" + times_over(big_endian(2, {200}), 64)), 51);
  CHECK_EQ(level("P2 8 8 15\n# pixels\n" + times_over("5 ", 64)), 85);
  CHECK_EQ(level("P5\r\n8 8\r\n255\r\n" + times_over("a", 64)), 'a');
  CHECK_EQ(level("P5 8 8 255\n" + times_over("\n", 64)), '\n');
  CHECK_EQ(level("P5 8 8 255\n" + times_over("#", 64)), '#');
  CHECK_HAS(warnings_on_reading(folder.write("two.pgm", times_over("P5 8 8 255\n" + times_over("a", 64), 2))),
            "only the first");
}

TEST_CASE("with source.bayer, a grey picture is a Bayer frame with the codes that it holds") {
  Folder folder;
  run_opencv_script(folder, R"(
narrow = scene[..., 1]
wide = narrow.astype(np.uint16) * 16 + 5
narrow.tofile('narrow.raw')
wide.tofile('wide.raw')
for kind in ['png', 'pgm', 'tif', 'bmp']:
    cv2.imwrite('narrow.' + kind, narrow)
    cv2.imwrite('low.' + kind, wide)
    cv2.imwrite('high.' + kind, wide * 16)
open('own.pgm', 'wb').write(b'P5 96 64 4095\n' + wide.astype('>u2').tobytes())
cv2.imwrite('colour.png', scene)
cv2.imwrite('grey.jpg', narrow)
)");
  const auto check = [&](const std::string& name, Changes keys, int bits) {
    INFO(name);
    keys.emplace_back("bayer=GBRG");
    const Image frame = read_raw(folder / name, keys).image;
    CHECK(frame.format() == ImageFormat{PixelLayout::bayer, {96, 64}, bits, BayerOrder::gbrg});
    CHECK_EQ(distance_to_file(frame, folder / (bits == 8 ? "narrow.raw" : "wide.raw")), 0);
  };
  check("narrow.bmp", {}, 8);
  check("own.pgm", {}, 12);
  for (const std::string kind : {"png", "pgm", can_decode_tiff() ? "tif" : "pgm"}) {
    check("narrow." + kind, {}, 8);
    check("low." + kind, {"bits=12"}, 12);
    check("high." + kind, {"bits=12", "align=high"}, 12);
    CHECK_HAS(refusal_of(rig_reading(folder / ("high." + kind), "bayer='RGGB'\nbits=12")), "align = \"high\"");
    CHECK_HAS(warnings_on_reading(folder / ("low." + kind), "bayer='RGGB'"), "uses only 12 of its 16 bits");
  }
  CHECK_HAS(refusal_of(rig_reading(folder / "narrow.pgm", "bayer='RGGB'\nbits=12")),
            "contradicts the file's own header");
  for (const auto& [name, keys] : {std::pair{"colour.png", ""}, {"grey.jpg", ""}, {"narrow.png", "size=[640, 480]"}}) {
    CHECK_HAS(warnings_on_reading(folder / name, std::string("bayer='RGGB'\n") + keys), "source.bayer does nothing");
  }
  REQUIRE_EQ(chorus({"develop", folder / "own.pgm", "--bayer", "GBRG", "--out", folder / "out.png"}).status, 0);
  CHECK(read_picture(folder / "out.png") ==
        to_rgb(develop(read_raw(folder / "wide.raw", {"bayer=GBRG", "bits=12", "size=[96,64]"}))));
}

TEST_CASE("NV21 and YV12 files, by their extension or by the key, give the colours of their NV12 and I420") {
  Folder folder;
  const ImageFormat format{.layout = PixelLayout::i420, .size = {32, 16}, .encoding = {true, true}};
  const std::string i420 = stored_bars(format);
  folder.write("a.i420", i420);
  folder.write("a.yv12", i420.substr(0, 512) + i420.substr(640) + i420.substr(512, 128));
  REQUIRE_EQ(Process({"ffmpeg", "-f", "rawvideo", "-s", "32x16", "-i", folder / "a.i420", "-f", "rawvideo", "-pix_fmt",
                      "nv21", folder / "a.nv21"})
                 .wait()
                 .status,
             0);
  for (const std::string name : {"nv21", "yv12"}) {
    const auto path = folder / ("a." + name);
    CHECK_LE(error_in_bars(read_raw(path, {"size=[32,16]"}).image), 2);
    CHECK_LE(error_in_bars(read_raw(folder.write("a.yuv", contents(path)), {"size=[32,16]", "format=" + name}).image),
             2);
  }
}

}  // namespace
}  // namespace chorus::test
