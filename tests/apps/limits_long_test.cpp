#include <fmt/format.h>

#include "chorus/hw/pictures.hpp"
#include "tests/support/checks.hpp"
#include "tests/support/dice.hpp"
#include "tests/support/program.hpp"
#include "tests/support/rigs.hpp"
#include "tests/support/scenes.hpp"
#include "tests/support/specimens.hpp"

namespace chorus::test {
namespace {

// A program that passes either cap is killed, and so has no status of 2.
Outcome check_under_caps(const std::filesystem::path& rig) {
  return Process({"prlimit", "--data=300000000", "--cpu=5", program_path(), "check", rig}).wait();
}

std::string repeated(std::string_view text, int times) {
  std::string all;
  for (int i = 0; i < times; ++i) {
    all += text;
  }
  return all;
}

std::string file_camera(std::string_view keys) {
  return fmt::format("[[camera]]\nname = 'a'\nsource = {{ type = 'files', {} }}\n", keys);
}

TEST_CASE("input past a limit is refused by its cause, within a cap on memory and time") {
  Folder folder;
  resize_file(folder.write("huge.png", ""), std::uintmax_t{3} << 30);
  resize_file(folder.write("huge.json", ""), std::uintmax_t{3} << 30);
  folder.write("deep.json", repeated("{\"a\":", 100'000));
  folder.write("deep.yaml", "camera_matrix: " + repeated("[", 100'000));
  folder.write("wide.cube", "LUT_3D_SIZE 60000\n");
  using namespace std::string_literals;
  folder.write("wide.jpg", "\xFF\xD8\xFF\xC0\0\x0B\x08\xF0\0\xF0\0\1\1\x11\0\xFF\xDA\0\x08\1\1\0\0\x3F\0"s);
  const std::vector<std::pair<std::string, const char*>> cases{
      {plain_rig(129), "at most 128"},
      {plain_rig(1, {16386, 16}), "16384"},
      {plain_rig(1) + repeated("[[isp]]\nname = 'a'\n", 65), "at most 64"},
      {plain_rig(1) + repeated("#\n", 9'000'000), "at most 16777216"},
      {"a = " + repeated("[", 100'000), "nest"},
      {repeated("a.", 100'000) + "a = 1", "nest"},
      {"[" + repeated("'#,'.", 100'000) + "a]", "nest"},
      {plain_rig(1) + "tuning.file = 'huge.json'", "at most 16777216"},
      {plain_rig(1) + "tuning.file = 'deep.json'", "nested more than 32"},
      {plain_rig(1) + "lens.file = 'deep.yaml'", "deep.yaml"},
      {plain_rig(1) + "stages.cube_file = 'wide.cube'", "LUT_3D_SIZE"},
      {file_camera("path = 'huge.png'"), "at most 1073741824"},
      {file_camera("path = 'wide.jpg'"), "16384"}};
  for (const auto& [rig, cause] : cases) {
    const Outcome outcome = check_under_caps(folder.write("rig.toml", rig));
    CHECK_EQ(outcome.status, 2);
    CHECK_HAS(outcome.err, cause);
  }
  CHECK_EQ(check_under_caps(folder.write("rig.toml", plain_rig(128))).status, 0);
}

/// A program's peak is never below that of the test that starts it.
constexpr double most_megabytes = 150;

/// Files that promise 16000×16000 pixels, or as many as their format may have, and hold only `data`.
std::vector<std::pair<std::string, std::string>> hollow_files(const std::string& data) {
  constexpr Size huge{16000, 16000};
  const auto jpeg = [&](int frame_marker, int last_coefficient) {
    return big_endian(2, {0xFFD8, 0xFFDB, 67}) + '\0' + std::string(64, '\1') + big_endian(2, {frame_marker, 17}) +
           '\x08' + big_endian(2, {huge.height, huge.width}) + big_endian(1, {3, 1, 17, 0, 2, 17, 0, 3, 17, 0}) +
           big_endian(2, {0xFFC4, 20, 1}) + std::string(16, '\0') + big_endian(2, {0xFFDA, 12}) +
           big_endian(1, {3, 1, 0, 2, 0, 3, 0, 0, last_coefficient, 0}) + data;
  };
  const std::string idat = png_chunk_of("IDAT", stored_zlib(data));
  std::vector<std::pair<std::string, std::string>> files{
      {"a.png", png_start(huge, 8, 2) + idat},
      {"interlaced.png", png_start(huge, 16, 6, true) + idat + png_chunk_of("IEND", "")},
      {"a.jpg", jpeg(0xFFC0, 63)},
      {"closed.jpg", jpeg(0xFFC0, 63) + "\xFF\xD9"},
      {"progressive.jpg", jpeg(0xFFC2, 0) + "\xFF\xD9"},
      {"a.bmp", bmp_of(huge, 24, "", data)},
      {"a.pgm", "P5 16000 16000 65535\n" + data},
      {"text.pgm", "P2 16000 16000 255\n" + data},
      {"a.rkraw",
       little_endian(2, {0x8080, 128, 0, 0, huge.width, huge.height, 0x0310, 1}) + std::string(112, '\0') + data},
      {"a.hdr", "#?RADIANCE\nFORMAT=32-bit_rle_rgbe\n\n-Y 8000 +X 16000\n" + data},
      {"a.dng", dng_of(huge, data)},
      {"lossless.dng", dng_of(huge, "\xFF\xD8\xFF" + data + "\xFF\xD9", {{259, tiff_shorts({7})}})}};
  const TiffEntries tile{{259, tiff_shorts({8})},
                         {322, tiff_longs({16000})},
                         {323, tiff_longs({16000})},
                         {324, tiff_longs({0})},
                         {325, tiff_longs({std::ssize(data) + 1})}};
  const TiffEntries palette{
      {259, tiff_shorts({5})}, {262, tiff_shorts({3})}, {320, tiff_shorts({0, 0, 0, 0, 0, 9000})}};
  files.insert(files.end(), {{"a.tif", tiff_of(huge, 16, 3, data)},
                             {"deflate.tif", tiff_of(huge, 8, 3, stored_zlib(data), {{259, tiff_shorts({8})}})},
                             {"tile.tif", tiff_of(huge, 8, 3, data + ' ', tile)},
                             {"palette.tif", tiff_of(huge, 1, 1, data, palette)}});
  return files;
}

TEST_CASE("a header with nothing, too little or junk behind it is refused without the memory that it asks for") {
  Folder folder;
  Dice dice(5);
  std::string junk(1'600'000, '\0');
  std::ranges::generate(junk, [&] { return static_cast<char>(dice.whole(0, 255)); });
  for (const std::string& data : {std::string(), std::string(junk.size(), '\0'), junk}) {
    for (const auto& file : hollow_files(data)) {
      const std::string& name = file.first;
      INFO(name, " with ", data.size(), " bytes");
      folder.write(name, file.second);
      const auto rig = folder.write("rig.toml", name.ends_with(".hdr")
                                                    ? "scene = { type = 'panorama', path = 'a.hdr' }\n" + plain_rig(1)
                                                    : file_camera("path = '" + name + "'"));
      const Outcome capped = check_under_caps(rig);
      CHECK_EQ(capped.status, 2);
      CHECK_HAS(capped.err, (name + ": is ").c_str());
      CHECK_EQ(capped.err.find("memory"), std::string::npos);
      CHECK_LT(capped.peak_megabytes, most_megabytes);
    }
  }
}

TEST_CASE("compressed text and profiles in a PNG do not unfold") {
  Folder folder;
  const Outcome made =
      Process({"/usr/bin/python3", "-c",
               "import sys, zlib; z = zlib.compressobj(1); head = (400 << 20).to_bytes(4, 'big')\n"
               "sys.stdout.buffer.write(b''.join(z.compress(head * (1 << 18)) for _ in range(400)) + z.flush())"})
          .wait();
  REQUIRE_EQ(made.status, 0);
  const std::string packed = std::string("a\0\0", 3) + made.out;
  folder.write("a.png", png_of({8, 8}, 8, 0, "abcdefgh", png_chunk_of("iCCP", packed) + png_chunk_of("zTXt", packed)));
  const Outcome outcome = check_under_caps(folder.write("rig.toml", file_camera("path = 'a.png'")));
  CHECK_EQ(outcome.status, 0);
  CHECK_HAS(outcome.err, "iCCP chunk");
  CHECK_LT(outcome.peak_megabytes, most_megabytes);
}

TEST_CASE("a write that fails is reported, and leaves the old file whole") {
  Folder folder;
  const auto rig = folder.write("rig.toml", plain_rig(1, {320, 240}));
  REQUIRE_EQ(chorus({"run", rig, "--frames", "1", "--out", folder / "out"}).status, 0);
  const std::string old = contents(folder / "out/c0.png");
  const Outcome outcome =
      Process({"prlimit", "--fsize=5000", program_path(), "run", rig, "--frames", "3", "--out", folder / "out"}).wait();
  CHECK_EQ(outcome.status, 1);
  CHECK_HAS(outcome.err, "c0.png: cannot be written");
  CHECK(contents(folder / "out/c0.png") == old);
  CHECK_FALSE(exists(folder / "out/c0.png.part"));
}

}  // namespace
}  // namespace chorus::test
