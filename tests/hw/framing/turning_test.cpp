#include "chorus/hw/view.hpp"
#include "tests/hw/framing/pixel_grids.hpp"
#include "tests/hw/framing/tagged_stills.hpp"
#include "tests/support/checks.hpp"
#include "tests/support/padded_images.hpp"

namespace chorus::test {
namespace {

// Wider than the strips and vectors in which frames are turned, and no multiple of them.
constexpr Size unturned_size{150, 42};

std::vector<ImageFormat> formats_to_turn() {
  std::vector<ImageFormat> formats{{PixelLayout::rgb, {149, 41}},
                                   {PixelLayout::bayer, unturned_size, 8, BayerOrder::rggb},
                                   {PixelLayout::bayer, unturned_size, 12, BayerOrder::grbg, 2},
                                   {PixelLayout::bayer, unturned_size, 10, BayerOrder::mono}};
  for (const PixelLayout layout : yuv_layouts) {
    formats.push_back({.layout = layout, .size = unturned_size, .encoding = {true, true}});
  }
  return formats;
}

PixelGrid with_chroma_of_row_pairs(PixelGrid grid) {
  for (std::size_t y = 0; y < grid.size(); y += 2) {
    for (std::size_t x = 0; x < grid[y].size(); ++x) {
      for (const int channel : {1, 2}) {
        grid[y][x][channel] = grid[y + 1][x][channel] = (grid[y][x][channel] + grid[y + 1][x][channel] + 1) / 2;
      }
    }
  }
  return grid;
}

void check_framed_pixels(const Image& stored, const PixelRectangle& crop, int turns, bool mirror) {
  const ImageFormat& format = stored.format();
  const std::string keys =
      fmt::format("camera.a.source={{crop={}, rotate={}, mirror={}}}", crop_text(crop), 90 * turns, mirror);
  INFO(to_string(format), " ", keys);
  const Rig rig = tagged_still_rig(padded(stored), {}, {keys});
  const CameraFrame frame = first_native_set(rig).cameras[0];
  REQUIRE((frame.input && frame.picture));
  const bool becomes_420 = is_422(format.layout) && turns % 2 == 1;
  const PixelGrid part = grid_cropped(grid_of(stored), crop);
  CHECK(grid_of(*frame.input) ==
        grid_mirrored(grid_turned(becomes_420 ? with_chroma_of_row_pairs(part) : part, turns), mirror));
  CHECK(frame.input->format() == rig.cameras()[0].native_format);
  CHECK(frame.input->format().layout == (becomes_420 ? PixelLayout::i420 : format.layout));
  CHECK(frame.input->format().encoding == format.encoding);
}

TEST_CASE("each pixel of a turned, mirrored or cropped frame is the stored one, with its colour, in every layout") {
  for (const ImageFormat& format : formats_to_turn()) {
    const Image stored = noise_image(format);
    for (int orientation = 0; orientation < 8; ++orientation) {
      check_framed_pixels(stored, {.size = format.size}, orientation % 4, orientation >= 4);
      // Offsets are odd wherever the layout allows.
      const int left = format.is_yuv() ? 6 : 5 + orientation % 2;
      const int top = format.is_yuv() && !is_422(format.layout) ? 2 : 3 + orientation / 2 % 2;
      check_framed_pixels(stored, {left, top, {18, 10}}, orientation % 4, orientation >= 4);
    }
  }
}

TEST_CASE("a turn by -90 degrees is one by 270") {
  const Image stored = noise_image({PixelLayout::rgb, {16, 8}});
  const FrameSet set = first_native_set(tagged_still_rig(stored, {}, {"camera.a.source.rotate=-90"}));
  CHECK(grid_of(*set.cameras[0].input) == grid_turned(grid_of(stored), 3));
}

TEST_CASE("a rectangle or a turn that a layout cannot have is refused by its rule") {
  const auto refusal = [](PixelLayout layout, Size size, const std::string& keys, Orientation tag = {}) {
    return thrown_by([&] { return tagged_still_rig(Image({layout, size}), tag, {"camera.a.source={" + keys + "}"}); });
  };
  using enum PixelLayout;
  constexpr Size frame{64, 48};
  CHECK_HAS(refusal(rgb, frame, "crop=[32, 0, 33, 48]"),
            "camera \"a\": source.crop = [32, 0, 33, 48] must lie within the frames of 64×48");
  CHECK_HAS(refusal(rgb, frame, "crop=[0, 0, 64, 48]", {.quarter_turns = 1}), "48×64 that the orientation tag gives");
  CHECK_HAS(refusal(rgb, frame, "crop=[0, 0, 0.5, 0.5]"), "in whole pixels, and at least 8×8");
  CHECK_HAS(refusal(nv12, frame, "crop=[0, 1, 32, 24]"), "must have even numbers, since two by two pixels share");
  CHECK_HAS(refusal(i420, frame, "crop=[0, 0, 31, 24]"), "must have even numbers");
  CHECK_HAS(refusal(yuyv, frame, "crop=[1, 0, 32, 24]"), "must have an even x and width");
  CHECK_HAS(refusal(yuyv, frame, "crop=[0, 1, 32, 24]", {.quarter_turns = 3}), "must have an even y and height");
  CHECK_EQ(refusal(yuyv, frame, "crop=[0, 1, 32, 23], mirror=true"), "");
  CHECK_HAS(refusal(uyvy, {64, 47}, "rotate=90"), "source.rotate = 90 needs an even width and height to turn 64×47");
  CHECK_HAS(refusal(bayer, frame, "crop=[0, 0, 32, 23]"), "must have an even width and height");
  CHECK_HAS(refusal(rgb, frame, "rotate=45"), "source.rotate = 45 must be 0, 90, 180 or 270");
}

/// The stitched car, with a picture for each camera. That of `back` may be mirrored.
std::string car_of_pictures(Folder& folder, bool mirrored) {
  std::string text = R"(
group = { mode = "stitch", surface = { type = "ground", x = [-5, 5], y = [-4, 4] } }
defaults.lens = { model = "fisheye", size = [64, 48], fov_deg = 165, fx = 20, fy = 20 }
)";
  for (const auto& [name, x, yaw] : {std::tuple{"front", 1, 0}, {"left", 0, 90}, {"back", -1, 180}}) {
    Image picture = ramp_picture({PixelLayout::rgb, {64, 48}});
    const PixelGrid grid = grid_mirrored(grid_of(picture), mirrored && yaw == 180);
    for (int pixel = 0; pixel < 64 * 48; ++pixel) {
      std::ranges::copy(grid[pixel / 64][pixel % 64], picture.row(0) + 3 * pixel);
    }
    const auto path = folder / fmt::format("{}-{}.png", name, mirrored);
    write_png(path, picture);
    text += fmt::format(
        "[[camera]]\nname = '{}'\npose = {{ position = [{}, 0, 1.5], ypr_deg = [{}, 40, 0] }}\n"
        "source = {{ type = 'files', path = '{}' }}\n",
        name, x, yaw, path.string());
  }
  return text;
}

TEST_CASE("with source.mirror, a reversing camera gives the view of one that does not mirror") {
  Folder folder;
  const Rig plain = rig_of(car_of_pictures(folder, false));
  const StitchedView view(plain.description());
  const auto view_of = [&](const Rig& rig) { return view.render(pictures_of(last_set(rig, 3).cameras)); };
  const Image right = view_of(plain);
  const std::string reversing = car_of_pictures(folder, true);
  CHECK(view_of(rig_of(reversing)) != right);
  CHECK(view_of(rig_of(reversing, {"camera.back.source.mirror=true"})) == right);
}

TEST_CASE("the other ways in which users declare a mirrored or turned camera point to the keys") {
  Folder folder;
  const std::string car = car_of_pictures(folder, true);
  CHECK_HAS(warning_lines(rig_of(car, {"camera.back.stages.flip_horizontal=true", "group.surface=", "group.mode="})),
            "\"back\" delivers processed pictures, so stages.flip_horizontal does nothing; use source.mirror = true");
  CHECK_HAS(refusal_of(car, {"camera.back.lens.fx=-20"}),
            "lens.fx = -20 must be positive; for a camera that mirrors its picture, set source.mirror = true");
  CHECK_HAS(refusal_of(car, {"camera.back.pose={ypr_deg='', rotation=[[-1, 0, 0], [0, 1, 0], [0, 0, 1]]}"}),
            "right-handed; for a camera that mirrors its picture, set source.mirror = true");
  const auto lens = folder.write("lens.yaml", "camera_matrix: [-20, 0, 32, 0, 20, 24, 0, 0, 1]");
  CHECK_HAS(refusal_of(car, {"camera.back.lens.file=" + lens.string()}), "set source.mirror = true");
  CHECK_HAS(refusal_of(car, {"camera.back.lens.size=[48, 64]"}), "source.rotate = 90 or 270 turns them upright");
  CHECK_EQ(refusal_of(car, {"camera.back.lens.size=[48, 64]", "camera.back.source.rotate=90"}), "");
}

TEST_CASE("a tuning file's meshes are said to be for the turned frames") {
  Folder folder;
  const std::string plane = "[[1, 2], [2, 1]]";
  const auto tuning = folder.write(
      "tuning.toml", fmt::format("tuning.meshes = [{{kelvin = 5000, red = {0}, green = {0}, blue = {0}}}]", plane));
  const std::string rig = car_of_pictures(folder, false);
  const Changes tuned{"camera.back.tuning.file=" + tuning.string()};
  CHECK_EQ(warning_lines(rig_of(rig, tuned)), "");
  CHECK_HAS(warning_lines(rig_of(rig, {tuned[0], "camera.back.source.rotate=180"})),
            "tuning.file must have its meshes and defects for the frames that result");
}

}  // namespace
}  // namespace chorus::test
