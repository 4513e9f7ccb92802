#ifdef CHORUS_WITH_GSTREAMER

#include "core/internal/colour/colour.hpp"
#include "hw/internal/canvas.hpp"
#include "tests/hw/clips/made_clips.hpp"

namespace chorus::test {
namespace {

// Some patches of the ColorChecker in sRGB, and the levels that a wrong range clips.
constexpr std::array<std::array<int, 3>, 8> tag_test_patches{{{115, 82, 68},
                                                              {98, 122, 157},
                                                              {214, 126, 44},
                                                              {70, 148, 73},
                                                              {175, 54, 60},
                                                              {243, 243, 243},
                                                              {122, 122, 122},
                                                              {8, 8, 8}}};
constexpr int tag_test_patch_width = 16;

Image patch_chart(int height = 16) {
  Image picture({PixelLayout::rgb, {8 * tag_test_patch_width, height}});
  for (int y = 0; y < height; ++y) {
    for (int byte = 0; byte < 3 * picture.size().width; ++byte) {
      picture.row(y)[byte] = static_cast<std::uint8_t>(tag_test_patches[byte / 3 / tag_test_patch_width][byte % 3]);
    }
  }
  return picture;
}

/// The largest CIEDE2000 of any patch.
double error_in_chart(const Rig& rig) {
  const FrameSet set = last_set(rig, 1);
  REQUIRE(set.cameras[0].picture);
  const auto lab_of = [](const auto& codes) {
    return to_lab(Rgb::of(srgb_table()[codes[0]], srgb_table()[codes[1]], srgb_table()[codes[2]]));
  };
  double worst = 0;
  for (int patch = 0; patch < 8; ++patch) {
    const auto codes = codes_at(*set.cameras[0].picture, (2 * patch + 1) * tag_test_patch_width / 2, 8);
    worst = std::max(worst, delta_e(lab_of(codes), lab_of(tag_test_patches[patch])));
  }
  return worst;
}

const std::string bt709_tags = "-colorspace bt709 -color_trc bt709 -color_primaries bt709 ";
const std::string full_bt709 = "-vf scale=out_range=pc:out_color_matrix=bt709 -color_range pc ";
// Rounding to 8 bits of YUV costs this much at worst.
constexpr double yuv_rounding = 1.0;

TEST_CASE("full range is honoured in every container and codec, with or without the other tags") {
  Folder folder;
  const std::string vp9 = "-c:v libvpx-vp9 -lossless 1 -pix_fmt yuv420p ";
  const std::string exact_h264 = h264_options + "-qp 1 ";
  const std::string only_range = "-vf scale=out_range=pc -color_range pc ";
  const std::vector<std::pair<std::string, std::string>> recipes{
      {exact_h264 + full_bt709 + bt709_tags, "a.mp4"},
      {exact_h264 + full_bt709 + bt709_tags, "a.mov"},
      {exact_h264 + full_bt709 + bt709_tags, "a.mkv"},
      {exact_h264 + full_bt709 + bt709_tags, "a.h264"},
      {h265_options + "-qp 1 " + full_bt709 + bt709_tags, "hevc.mp4"},
      {exact_h264 + only_range, "bare.mp4"},
      {exact_h264 + only_range, "bare.mkv"},
      {vp9 + only_range, "vp9.mp4"},
      {vp9 + only_range, "vp9.webm"},
      {exact_h264 + "-vf scale=out_color_matrix=bt709:flags=accurate_rnd " + bt709_tags, "limited.mp4"},
      {exact_h264, "untagged.mp4"}};
  encode_clips(folder, {patch_chart(), patch_chart()}, recipes);
  for (const auto& recipe : recipes) {
    INFO(recipe.second);
    const Rig rig = clips_rig({folder / recipe.second});
    CHECK_LE(error_in_chart(rig), yuv_rounding);
    CHECK_EQ(warnings_of_rig(rig), "");
  }
  for (const char* name : {"a.mp4", "bare.mkv"}) {
    INFO(name);
    CHECK_LE(
        error_in_chart(pipeline_rig("filesrc location=" + (folder / name).string() + " ! decodebin ! videoconvert")),
        yuv_rounding);
  }
}

TEST_CASE("HLG, PQ, linear light and wide primaries come out as the chart that zscale made them from") {
  Folder folder;
  const auto converted = [](const std::string& to, const std::string& pixels) {
    return fmt::format(
        "-c:v libx264 -qp 1 -vf format=gbrp,zscale=min=gbr:rin=pc:tin=iec61966-2-1:pin=bt709:{},format={} ", to,
        pixels);
  };
  const std::string wide = "-colorspace bt2020nc -color_primaries bt2020 ";
  const std::string pq = converted("m=bt2020nc:p=bt2020:t=smpte2084:npl=203:r=tv", "yuv420p10le");
  // zscale's HLG is for a display's light. So the OETF of BT.2100 is spelt out, with white at 75 %.
  const std::string hlg =
      "-c:v libx264 -qp 1 -vf "
      "format=gbrp,zscale=min=gbr:rin=pc:tin=iec61966-2-1:pin=bt709:p=bt2020:t=linear,format=gbrp16le,"
      "lutrgb=r=HLG:g=HLG:b=HLG,zscale=m=bt2020nc:r=tv,format=yuv420p10le ";
  std::string hlg_options = hlg;
  for (std::size_t at = 0; (at = hlg_options.find("HLG")) != std::string::npos;) {
    hlg_options.replace(at, 3,
                        "'st(0,0.26496*val/65535);65535*if(lt(ld(0),1/"
                        "12),sqrt(3*ld(0)),0.17883277*log(12*ld(0)-0.28466892)+0.55991073)'");
  }
  const std::vector<std::pair<std::string, std::string>> recipes{
      {hlg_options + wide + "-color_trc arib-std-b67", "hlg.mp4"},
      {pq + wide + "-color_trc smpte2084", "pq.mkv"},
      {converted("m=bt2020nc:p=bt2020:t=iec61966-2-1:r=tv", "yuv422p10le") + wide + "-color_trc bt2020-10", "wide.mp4"},
      {converted("m=bt709:p=smpte432:t=iec61966-2-1:r=pc", "yuv420p") +
           "-colorspace bt709 -color_range pc -color_primaries smpte432 -color_trc iec61966-2-1",
       "p3.mov"},
      {converted("m=bt709:p=bt709:t=linear:r=tv", "yuv444p10le") + "-colorspace bt709 -color_trc linear",
       "linear.mkv"}};
  encode_clips(folder, {patch_chart()}, recipes);
  for (const auto& recipe : recipes) {
    INFO(recipe.second);
    const Rig rig = clips_rig({folder / recipe.second});
    CHECK_LE(error_in_chart(rig), yuv_rounding);
    CHECK_EQ(warnings_of_rig(rig), "");
  }
  CHECK_GT(error_in_chart(clips_rig({folder / "hlg.mp4"}, {"camera.a.source.transfer=srgb"})), 10);
}

TEST_CASE("keys overrule wrong tags, and a tag that is not honoured gets a warning") {
  Folder folder;
  const std::string exact = h264_options + "-qp 1 ";
  encode_clips(folder, {patch_chart()},
               {{exact + "-vf scale=out_range=pc,setparams=range=tv -color_range tv " + bt709_tags, "wrong.mp4"},
                {exact + "-colorspace smpte170m -color_trc log100 -color_primaries film", "odd.mp4"},
                {exact + "-colorspace smpte170m -color_trc smpte2084 -color_primaries bt2020", "not-hdr.mp4"}});
  const Changes right{"camera.a.source.yuv_matrix=bt601", "camera.a.source.yuv_range=full"};
  CHECK_GT(error_in_chart(clips_rig({folder / "wrong.mp4"})), 3);
  CHECK_LE(error_in_chart(clips_rig({folder / "wrong.mp4"}, right)), yuv_rounding);
  CHECK_LE(error_in_chart(pipeline_rig(
               "filesrc location=" + (folder / "wrong.mp4").string() + " ! decodebin ! videoconvert", right)),
           yuv_rounding);

  const Changes plain{"camera.a.source.transfer=bt709", "camera.a.source.primaries=bt709"};
  CHECK_LE(error_in_chart(clips_rig({folder / "not-hdr.mp4"}, plain)), yuv_rounding);
  const std::string warnings = warnings_of_rig(clips_rig({folder / "odd.mp4"}));
  CHECK_HAS(warnings, "transfer curve log100, which is not honoured");
  CHECK_HAS(warnings, "primaries film, which are not honoured");
  CHECK_EQ(warnings_of_rig(clips_rig({folder / "odd.mp4"}, plain)), "");
  CHECK_HAS(warnings_of_rig(pipeline_rig("videotestsrc ! video/x-raw,format=RGB", right)),
            "source.yuv_range does nothing");
}

TEST_CASE("all eight orientations of an MP4's matrix come out as ffmpeg shows them") {
  Folder folder;
  Image picture({PixelLayout::rgb, {32, 16}});
  for (int y = 0; y < 8; ++y) {
    std::fill_n(picture.row(y), 3 * 8, 255);
  }
  encode_clips(folder, {picture}, {{h264_options, "stored.mp4"}});
  std::string bytes = contents(folder / "stored.mp4");
  const std::size_t matrix = bytes.find("tkhd") + 44;
  for (const auto& entries : std::vector<std::array<int, 4>>{{1, 0, 0, 1},
                                                             {0, 1, -1, 0},
                                                             {-1, 0, 0, -1},
                                                             {0, -1, 1, 0},
                                                             {-1, 0, 0, 1},
                                                             {0, -1, -1, 0},
                                                             {1, 0, 0, -1},
                                                             {0, 1, 1, 0}}) {
    INFO(fmt::format("{}", fmt::join(entries, " ")));
    for (std::size_t entry = 0; entry < 4; ++entry) {
      const std::size_t at = matrix + 4 * (entry + entry / 2);
      bytes[at] = entries[entry] < 0 ? '\xFF' : '\0';
      bytes[at + 1] = static_cast<char>(entries[entry]);
    }
    const auto clip = folder.write("turned.mp4", bytes);
    const std::string shown = stdout_of("ffmpeg -v error -i " + clip.string() + " -pix_fmt gray -f rawvideo -");
    const Image upright = to_rgb(*last_set(clips_rig({clip}), 1).cameras[0].picture);
    REQUIRE_EQ(upright.size().width, entries[0] != 0 ? 32 : 16);
    int worst = 0;
    for (std::size_t pixel = 0; pixel < upright.size().area(); ++pixel) {
      worst = std::max(worst, std::abs(upright.row(0)[3 * pixel] - static_cast<std::uint8_t>(shown.at(pixel))));
    }
    CHECK_LE(worst, 3);
  }
}

TEST_CASE("a pipeline's orientation tag is honoured") {
  const std::string pipeline =
      "videotestsrc ! video/x-raw,width=64,height=48 ! taginject tags=\"image-orientation=rotate-90\"";
  CHECK(last_set(pipeline_rig(pipeline), 1).cameras[0].picture->size() == Size{48, 64});
}

}  // namespace
}  // namespace chorus::test

#endif
