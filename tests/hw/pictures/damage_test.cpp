#include "hw/src/formats/picture_file.hpp"
#include "hw/src/formats/radiance.hpp"
#include "hw/src/formats/stored_picture.hpp"
#include "tests/hw/pictures/picture_checks.hpp"
#include "tests/support/dice.hpp"

namespace chorus::test {
namespace {

TEST_CASE("a picture that is cut or empty costs one frame, wherever it is in its sequence") {
  Folder folder;
  run_opencv_script(folder, R"(
for kind in ['png', 'jpg', 'bmp', 'tif', 'pgm', 'ppm']:
    cv2.imwrite('whole.' + kind, scene[..., 1] if kind == 'pgm' else scene)
cv2.imwrite('whole.jpeg', scene, [cv2.IMWRITE_JPEG_PROGRESSIVE, 1])
cv2.imwrite('whole.pnm', scene, [cv2.IMWRITE_PXM_BINARY, 0])
)");
  for (const std::string kind : {"png", "jpg", "jpeg", "bmp", "pgm", "ppm", "pnm", can_decode_tiff() ? "tif" : "png"}) {
    INFO(kind);
    const std::string whole = contents(folder / ("whole." + kind));
    for (std::size_t length = 0; length < whole.size() - 16; length += length < 64 ? 3 : whole.size() / 9) {
      CHECK_HAS(thrown_by([&] { return read_picture(folder.write("cut", whole.substr(0, length))); }), "cut: is ");
    }
    int number = 0;
    for (const std::size_t length : {std::size_t{0}, whole.size(), whole.size() / 2, whole.size()}) {
      folder.write(fmt::format("{}.{}", number++, kind), whole.substr(0, length));
    }
    CHECK_EQ(fates_on_reading(folder / ("%d." + kind), 4), "coco");
  }
}

TEST_CASE("damage in the middle of a picture is refused, and the oddities of webcams are not") {
  Folder folder;
  run_opencv_script(folder, R"(
cv2.imwrite('a.png', scene)
cv2.imwrite('a.tif', scene, [cv2.IMWRITE_TIFF_COMPRESSION, 8])
cv2.imwrite('a.jpg', scene)
cv2.imwrite('restarts.jpg', scene, [cv2.IMWRITE_JPEG_RST_INTERVAL, 6])
cv2.imwrite('progressive.jpg', scene, [cv2.IMWRITE_JPEG_PROGRESSIVE, 1])
cv2.imwrite('flat.jpg', np.zeros((256, 256, 3), np.uint8), [cv2.IMWRITE_JPEG_OPTIMIZE, 1])
)");
  const auto refusal = [&](const std::string& bytes) {
    Image image;
    return thrown_by([&] { return decode_picture(bytes, {}, image); });
  };
  Dice dice(3);
  std::string junk(400, '\0');
  std::ranges::generate(junk, [&] { return static_cast<char>(dice.whole(0, 255)); });
  for (const char* name :
       {"a.png", "a.jpg", "restarts.jpg", "progressive.jpg", can_decode_tiff() ? "a.tif" : "a.png"}) {
    INFO(std::string(name));
    const std::string whole = contents(folder / name);
    const std::size_t middle = whole.size() / 2;
    CHECK_NE(refusal(std::string(whole).replace(middle, 400, junk)), "");
    CHECK_NE(refusal(std::string(whole).replace(middle, 400, 400, '\0')), "");
    CHECK_NE(refusal(std::string(whole).erase(middle, 400)), "");
    CHECK_NE(refusal(std::string(whole).insert(middle, whole, middle - 400, 400)), "");
    CHECK_NE(refusal(whole.substr(0, middle) + std::string(whole.size(), '\0')), "");
  }
  const std::string jpeg = contents(folder / "a.jpg");
  const std::string unclosed = jpeg.substr(0, jpeg.size() - 2);
  for (const std::string& odd :
       {unclosed + "stray\xFF\xD9", unclosed + std::string(999, '\0') + "\xFF\xD9", unclosed + std::string(999, '\0'),
        jpeg + junk, std::string(jpeg).insert(20, "bytes between two segments")}) {
    CHECK_EQ(refusal(odd), "");
    CHECK(read_picture(folder.write("b", odd)) == read_picture(folder / "a.jpg"));
  }
  const std::string restarts = contents(folder / "restarts.jpg");
  CHECK_EQ(refusal(std::string(restarts).insert(restarts.find("\xFF\xD1"), 64, '\0')), "");
  CHECK_EQ(refusal(contents(folder / "flat.jpg")), "");
  const std::string png = contents(folder / "a.png");
  CHECK(read_picture(folder.write("b", png.substr(0, png.size() - 12))) == read_picture(folder / "a.png"));
  CHECK_HAS(refusal(bmp_of({8, 8}, 8, "aaa zzz ", std::string(64, '\2'))), "palette lacks");
  CHECK_HAS(refusal("P5 8 8 100\n" + std::string(64, 'z')), "maxval is 100");
  const std::string flat = "#?RADIANCE\nFORMAT=32-bit_rle_rgbe\n\n-Y 8 +X 8\n" + times_over("\x80\x80\x80\x81", 64);
  CHECK_EQ(read_radiance(folder.write("a.hdr", flat)).pixels.back().g, 1);
  CHECK_HAS(thrown_by([&] { return read_radiance(folder.write("a.hdr", flat.substr(0, 200))); }), "cut short");
}

TEST_CASE("data behind a JPEG's pixels is damage in one file of a sequence, and a camera's habit in all") {
  Folder folder;
  run_opencv_script(folder, "cv2.imwrite('plain.jpg', scene)");
  const std::string plain = contents(folder / "plain.jpg");
  const std::string trailed = std::string(plain).insert(plain.size() - 2, times_over("stray bytes ", 50));
  for (int number = 0; number < 3; ++number) {
    folder.write(fmt::format("all-{}.jpg", number), trailed);
    folder.write(fmt::format("some-{}.jpg", number), number == 1 ? plain : trailed);
  }
  CHECK_EQ(fates_on_reading(folder / "some-%d.jpg", 3), "coc");
  CHECK_EQ(fates_on_reading(folder / "all-%d.jpg", 3), "ooo");
  CHECK_HAS(warnings_on_reading(folder / "all-0.jpg"), "data left over");
  CHECK(read_picture(folder / "all-0.jpg") == read_picture(folder / "plain.jpg"));
}

TEST_CASE("a dump that is cut short loses its last frame, and one with wrong keys is refused") {
  Folder folder;
  run_opencv_script(folder, R"(
for name, pan in [('still', 0), ('moving', 9)]:
    frames = [np.roll(scene, pan * i, 1) for i in range(5)]
    np.array([cv2.cvtColor(frame, cv2.COLOR_BGR2YUV_I420) for frame in frames]).tofile(name + '.i420')
    np.array([frame[..., 1].astype(np.uint16) * 16 for frame in frames]).tofile(name + '.raw')
)");
  for (const std::string name : {"still.i420", "moving.i420", "still.raw", "moving.raw"}) {
    INFO(name);
    const std::string whole = contents(folder / name);
    const std::string kind = name.ends_with("raw") ? "bayer='RGGB'\nbits=12\n" : "format='i420'\n";
    for (const std::size_t lost : {std::size_t{1}, whole.size() / 10, whole.size() / 5 - 100}) {
      CHECK_EQ(fates_on_reading(folder.write("cut", whole.substr(0, whole.size() - lost)), 5, kind + "size=[96,64]"),
               "ooooc");
    }
    for (const std::string size : {"[96,60]", "[96,72]", "[88,64]", "[128,64]", "[128,96]", "[192,128]"}) {
      INFO(size);
      CHECK_HAS(refusal_of(rig_reading(folder / name, fmt::format("{}size={}", kind, size))), "bytes, but a frame of");
    }
    CHECK_HAS(
        refusal_of(rig_reading(folder.write("headed", "YUV4MPEG2 W96 H64 F30:1\n" + whole), kind + "size=[96,64]")),
        "bytes, but a frame of");
  }
  CHECK_HAS(refusal_of(rig_reading(folder / "moving.i420", "format='yuyv'\nsize=[96,64]")),
            "check size, format and stride");
  CHECK_HAS(refusal_of(rig_reading(folder / "moving.raw", "bayer='RGGB'\nbits=12\npacking='mipi'\nsize=[96,64]")),
            "it likely has bits = 12");
}

TEST_CASE("a damaged frame of an RK-RAW file costs only itself") {
  Folder folder;
  const std::string pixels(256, 'a');
  std::string first = little_endian(2, {0x8080, 128, 0, 0, 16, 16}) + little_endian(1, {8, 3, 1, 0, 1});
  first.resize(128);
  std::string format =
      little_endian(2, {0x0200}) + std::string(68, '\0') + little_endian(2, {16, 16}) + little_endian(1, {8, 3, 1, 1});
  format.resize(83);
  const std::string second = little_endian(2, {0xFF00, 0xFF01, 83, 0}) + format + little_endian(2, {0xFF02, 256, 0}) +
                             pixels + little_endian(2, {0x00FF});
  for (const std::string& frame : {first + pixels, second}) {
    const std::string bytes = fmt::format("{0}??{1}{0}{2}", frame, frame.substr(2), frame.substr(0, 200));
    CHECK_EQ(fates_on_reading(folder.write("a.rkraw", bytes), 4), "ococ");
    folder.write("0.bin", "");
    folder.write("1.bin", frame);
    CHECK_EQ(fates_on_reading(folder / "%d.bin", 2), "co");
  }
}

}  // namespace
}  // namespace chorus::test
