#include "hw/internal/codecs.hpp"
#include "tests/hw/framing/pixel_grids.hpp"
#include "tests/hw/framing/tagged_stills.hpp"
#include "tests/support/checks.hpp"
#include "tests/support/mosaics.hpp"
#include "tests/support/padded_images.hpp"
#include "tests/support/program.hpp"

namespace chorus::test {
namespace {

constexpr ImageFormat tagged_format{PixelLayout::rgb, {32, 16}};
constexpr Orientation tag_90{.quarter_turns = 1};

std::string lens_sized(int width, int height) {
  return fmt::format("camera.a.lens={{model='fisheye', size=[{}, {}], fx=9, fy=9}}", width, height);
}

/// "honoured" or "ignored", by the pixels that the camera gets; then the rig's warnings.
std::string fate_of_tag(Orientation tag, const Changes& changes, const ImageFormat& format = tagged_format) {
  const Image stored = noise_image(format);
  const Rig rig = tagged_still_rig(stored, tag, changes);
  const PixelGrid got = grid_of(*first_native_set(rig).cameras[0].input);
  const bool upright = got == grid_turned(grid_mirrored(grid_of(stored), tag.mirror), tag.quarter_turns);
  REQUIRE((upright || got == grid_of(stored)));
  return (upright ? "honoured: " : "ignored: ") + warning_lines(rig);
}

void check_tag_fate(const std::string& fate, const char* verdict, const char* warning) {
  CHECK_MESSAGE(fate.starts_with(verdict), fate);
  CHECK_HAS(fate, warning);
  CHECK_HAS(fate, "set source.orientation_tag to");
}

TEST_CASE("without a lens each tag is honoured, and the user is told") {
  for (int code = 1; code < 8; ++code) {
    check_tag_fate(fate_of_tag({code >= 4, code % 4}, {}), "honoured", "which is honoured");
  }
  CHECK_HAS(fate_of_tag(tag_90, {}), "camera \"a\" has an orientation tag that asks for a turn of 90° clockwise");
}

/// A JPEG file with an EXIF segment whose one entry is the orientation.
std::string jpeg_with_orientation(const std::string& jpeg, int orientation) {
  using namespace std::string_literals;
  return jpeg.substr(0, 2) + "\xFF\xE1\0\42Exif\0\0MM\0*\0\0\0\10\0\1\1\22\0\3\0\0\0\1\0"s +
         static_cast<char>(orientation) + std::string(6, '\0') + jpeg.substr(2);
}

TEST_CASE("a JPEG file with any EXIF orientation comes as OpenCV reads it") {
  Folder folder;
  const std::string jpeg = encode_jpeg(ramp_picture({PixelLayout::rgb, {64, 48}}), 95);
  std::vector<std::string> files;
  for (int orientation = 1; orientation <= 8; ++orientation) {
    files.push_back(folder.write(fmt::format("{}.jpg", orientation), jpeg_with_orientation(jpeg, orientation)));
  }
  std::vector<std::string> words{"/usr/bin/python3", "-c",
                                 "import cv2, sys\nfor f in sys.argv[1:]: cv2.imwrite(f + '.png', cv2.imread(f))"};
  words.insert(words.end(), files.begin(), files.end());
  const Outcome opencv = Process(words).wait();
  REQUIRE_MESSAGE(opencv.status == 0, opencv.err);
  for (const std::string& file : files) {
    const Image upright = read_picture(file + ".png");
    const FrameSet set =
        last_set(rig_of("camera = [{name = 'a', source.type = 'files'}]", {"camera.a.source.path=" + file}), 1);
    REQUIRE_MESSAGE(set.cameras[0].picture->size() == upright.size(), file);
    CHECK_MESSAGE(largest_difference(*set.cameras[0].picture, upright) <= 3, file);
  }
}

TEST_CASE("with a lens a tag is honoured only if the lens has the upright shape and not the stored one") {
  check_tag_fate(fate_of_tag(tag_90, {lens_sized(160, 320)}), "honoured", "which is honoured");
  check_tag_fate(fate_of_tag(tag_90, {lens_sized(320, 160)}), "ignored", "lens.size fits the frames without it");
  for (const Orientation tag : {Orientation{.quarter_turns = 2}, Orientation{.mirror = true}}) {
    check_tag_fate(fate_of_tag(tag, {lens_sized(32, 16)}), "ignored", "lens.size cannot tell");
  }
  check_tag_fate(fate_of_tag(tag_90, {lens_sized(16, 16)}, {PixelLayout::rgb, {16, 16}}), "ignored", "cannot tell");
}

TEST_CASE("a rig that names places in a camera's frames keeps the stored frames") {
  Folder folder;
  write_png(folder / "mask.png", ramp_picture(tagged_format));
  const std::string mask = "camera.a.mask=" + (folder / "mask.png").string();
  const std::string plane = "[[1, 2], [2, 1]]";
  const std::string meshes = fmt::format("tuning.meshes=[{{kelvin=5000, red={0}, green={0}, blue={0}}}]", plane);
  const auto overlap = "group.overlap=[{cameras=['a', 'b'], rectangles=[[0, 0, 12, 12], [0, 0, 12, 12]]}]";
  for (const std::string& places : Changes{
           mask, overlap, "camera.a." + meshes, "camera.a.tuning.file=" + folder.write("t.toml", meshes).string(),
           "camera.a.tuning.defects=[[3, 4]]", "defaults.ae.region=[0, 0, 0.5, 0.5]", "camera.a.ae.weights=[[1, 0]]",
           "camera.a.af.window=[0, 0, 0.5, 0.5]", "camera.a.stages.crop=[0, 0, 8, 8]",
           "camera.a.stages.flip_vertical=true", "scenes.dusk.camera.a.ae.region=[0, 0, 0.5, 0.5]",
           "change=[{set=9, defaults.ae.region=[0, 0, 0.5, 0.5]}]"}) {
    INFO(places);
    check_tag_fate(fate_of_tag(tag_90, {places}), "ignored", "the rig names places in its frames");
  }
  for (const char* elsewhere : {"camera.b.ae.region=[0, 0, 0.5, 0.5]", "camera.a.stages.flip_vertical=false",
                                "camera.a.tuning.shading=[1, 2]"}) {
    check_tag_fate(fate_of_tag(tag_90, {elsewhere}), "honoured", "which is honoured");
  }
  // A calibrated camera with the stored frames would be refused.
  check_tag_fate(fate_of_tag(tag_90, {mask, lens_sized(16, 32), "camera.a.pose.ypr_deg=[0, 0, 0]"}), "honoured",
                 "which is honoured");
}

TEST_CASE("source.orientation_tag settles a tag without a word, and is said to do nothing where there is none") {
  const Orientation upside_down{.quarter_turns = 2};
  const std::string honoured = fate_of_tag(upside_down, {lens_sized(32, 16), "camera.a.source.orientation_tag=honour"});
  CHECK(honoured.starts_with("honoured"));
  CHECK_EQ(honoured.find("tag"), std::string::npos);
  CHECK_EQ(fate_of_tag(upside_down, {"camera.a.source.orientation_tag=ignore"}), "ignored: ");
  CHECK_HAS(fate_of_tag({}, {}),
            "\"b\" has no tag that turns or mirrors its frames, so source.orientation_tag does no");
}

TEST_CASE("a tag that a layout cannot follow is ignored, unless the rig insists") {
  const ImageFormat odd{PixelLayout::yuyv, {32, 15}};
  check_tag_fate(fate_of_tag(tag_90, {}, odd), "ignored", "a side of odd length");
  CHECK_HAS(thrown_by([&] { return fate_of_tag(tag_90, {"camera.a.source.orientation_tag=honour"}, odd); }),
            "source.orientation_tag = \"honour\" needs an even width and height");
}

TEST_CASE("the tag acts first, then crop, then rotate, then mirror") {
  const Image stored = noise_image({PixelLayout::bayer, {32, 24}, 10, BayerOrder::gbrg});
  const PixelRectangle crop{3, 6, {12, 8}};
  for (int code = 0; code < 64; ++code) {
    const Orientation tag{(code & 4) != 0, code & 3};
    const int turns = code >> 3 & 3;
    const bool mirror = code >= 32;
    const Rig rig = tagged_still_rig(
        stored, tag,
        {fmt::format("camera.a.source={{crop={}, rotate={}, mirror={}}}", crop_text(crop), 90 * turns, mirror)});
    const PixelGrid upright = grid_turned(grid_mirrored(grid_of(stored), tag.mirror), tag.quarter_turns);
    CHECK_MESSAGE(grid_of(*first_native_set(rig).cameras[0].input) ==
                      grid_mirrored(grid_turned(grid_cropped(upright, crop), turns), mirror),
                  code);
  }
}

TEST_CASE("a lens that fits after source.rotate alone keeps the tag from turning the frames again") {
  const Rig rig = tagged_still_rig(Image(tagged_format), tag_90, {lens_sized(16, 32), "camera.a.source.rotate=90"});
  CHECK(rig.cameras()[0].format.size == Size{16, 32});
  CHECK_HAS(warning_lines(rig), "lens.size fits the frames without it");
}

}  // namespace
}  // namespace chorus::test
