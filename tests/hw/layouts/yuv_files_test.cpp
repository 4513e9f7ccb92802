#include <fmt/format.h>

#include "chorus/hw/pictures.hpp"
#include "chorus/hw/raw_frames.hpp"
#include "tests/support/checks.hpp"
#include "tests/support/colour_bars.hpp"
#include "tests/support/program.hpp"
#include "tests/support/rigs.hpp"

namespace chorus::test {
namespace {

constexpr Size bars_size{32, 16};

std::string yuv_file_rig(const std::filesystem::path& path) {
  return fmt::format("[[camera]]\nname = 'a'\nsource = {{ type = 'files', path = '{}', size = [32, 16] }}\n",
                     path.string());
}

TEST_CASE("YUV files stay YUV, in each layout, matrix and range, with or without padded rows") {
  Folder folder;
  for (const auto& [name, layout, encoding] : {std::tuple{"nv12", PixelLayout::nv12, YuvEncoding{true, true}},
                                               {"i420", PixelLayout::i420, {false, true}},
                                               {"yuyv", PixelLayout::yuyv, {true, false}},
                                               {"uyvy", PixelLayout::uyvy, {false, false}}}) {
    for (const std::size_t padding : {0, 12}) {
      const ImageFormat format{.layout = layout, .size = bars_size, .encoding = encoding};
      INFO(to_string(format), " with padding of ", padding);
      const std::string frame = stored_bars(format, padding);
      const Rig rig = rig_of(yuv_file_rig(folder.write("dump.yuv", frame + frame)),
                             {fmt::format("camera.a.source={{format='{}', yuv_matrix='{}', yuv_range='{}', stride={}}}",
                                          name, encoding.bt601 ? "bt601" : "bt709",
                                          encoding.limited ? "limited" : "full", format.row_bytes() + padding)});
      Engine engine({rig}, {.native_buffers = true});
      start_all(engine, 2);
      for (int set = 0; set < 2; ++set) {
        const auto picture = engine.next_set().value().cameras[0].picture;
        CHECK(picture->format() == format);
        CHECK_LE(error_in_bars(*picture), 2);
      }
    }
  }
}

TEST_CASE("a program that does not ask for native buffers gets packed RGB from a YUV file") {
  Folder folder;
  const auto path = folder.write("a.nv12", stored_bars({PixelLayout::nv12, bars_size, 8, {}, 1, {true, true}}));
  const CameraFrame frame = last_set(rig_of(yuv_file_rig(path)), 2).cameras[0];
  for (const Image& image : {*frame.picture, *frame.input, read_raw(path, {"size=[32, 16]"}).image}) {
    CHECK(image.format() == ImageFormat{PixelLayout::rgb, bars_size});
    CHECK_LE(error_in_bars(image), 2);
  }
  CHECK(frame.picture->packed());
}

TEST_CASE("the program saves, shows, records and replays a YUV camera in its true colours") {
  Folder folder;
  const auto path = folder.write("a.uyvy", stored_bars({PixelLayout::uyvy, bars_size, 8, {}, 1, {true, true}}));
  const Outcome live = chorus({"run", folder.write("rig.toml", yuv_file_rig(path)), "--frames", "2", "--save", "all",
                               "--out", folder / "live", "--record", folder / "take"});
  REQUIRE_MESSAGE(live.status == 0, live.err);
  CHECK_HAS(chorus({"check", folder / "rig.toml"}).out, "32×16 processed, UYVY (BT.601, limited range)");
  REQUIRE_EQ(chorus({"run", folder / "take/rig.toml", "--out", folder / "replay"}).status, 0);
  for (const char* name : {"live/a.png", "live/view.png", "live/frames/a/000001.png", "replay/a.png"}) {
    INFO(name);
    CHECK_LE(error_in_bars(read_picture(folder / name)), 2);
  }
}

TEST_CASE("the closing table has the last set's seam, whether or not an output read each set's") {
  Folder folder;
  const std::string rig = folder.write("car.toml", car_rig({64, 48}));
  const auto first_line = [&](std::vector<std::string> words) {
    words.insert(words.begin(), {"run", rig, "--frames", "3", "--set", "defaults.source.format=nv12"});
    const std::string out = chorus(words).out;
    return out.substr(0, out.find('\n'));
  };
  CHECK_HAS(first_line({}), "median seam");
  CHECK_EQ(first_line({}), first_line({"--out", folder / "out"}));
}

TEST_CASE("a YUV file that does not fit its keys is refused with the size of a frame") {
  Folder folder;
  const std::string rig = yuv_file_rig(folder.write("a.i420", std::string(1000, '\x80')));
  CHECK_HAS(refusal_of(rig), "a.i420: has 1000 bytes, but a frame of 32×16 I420 (BT.601, limited range) takes 768");
  CHECK_HAS(refusal_of(rig, {"camera.a.source.stride=33"}), "must be even");
}

TEST_CASE("a clip, or a .yuv file without a format, is not asked for its Bayer order") {
  Folder folder;
  for (const auto& entry : {std::pair{"a.MP4", "needs type = \"gstreamer\""}, {"a.yuv", "a format such as"}}) {
    const std::string refusal =
        refusal_of(fmt::format("[[camera]]\nname = 'a'\nsource = {{type = 'files', path = '{}'}}",
                               folder.write(entry.first, std::string(768, 'a')).string()));
    CHECK_HAS(refusal, entry.second);
    CHECK_EQ(refusal.find("bayer"), std::string::npos);
  }
}

}  // namespace
}  // namespace chorus::test
