#include <fmt/format.h>

#include "chorus/hw/pictures.hpp"
#include "core/internal/base/grid.hpp"
#include "core/internal/colour/highlights.hpp"
#include "tests/support/checks.hpp"
#include "tests/support/isp.hpp"
#include "tests/support/padded_images.hpp"
#include "tests/support/rigs.hpp"
#include "tests/support/scenes.hpp"
#include "tests/support/views.hpp"

namespace chorus::test {
namespace {

constexpr std::array sampled_layouts{PixelLayout::rgb, PixelLayout::nv12, PixelLayout::i420, PixelLayout::yuyv,
                                     PixelLayout::uyvy};

/// One camera, whose picture fills the view.
Rig tile_rig(Size picture, Size view) {
  return rig_of(plain_rig(1, picture), {fmt::format("view.size=[{}, {}]", view.width, view.height)});
}

Image drawn_into(const ImageFormat& format, const Rig& rig, const FrameSet& set, int threads = 1) {
  LiveView view(rig.description(), {.threads = threads});
  view.update(set);
  Image drawn = blank_padded(format);
  view.render(drawn);
  CHECK(padding_is_untouched(drawn));
  return drawn;
}

FrameSet set_of_padded(const Image& picture) { return set_of({std::make_shared<const Image>(padded(picture))}); }

TEST_CASE("on every vector target, a view at a picture's own size is that picture, whatever the layouts of the two") {
  // Its last cells are cut off.
  constexpr Size size{26, 14};
  const Rig rig = tile_rig(size, size);
  for (const PixelLayout layout : sampled_layouts) {
    const ImageFormat format{.layout = layout, .size = size, .encoding = {layout != PixelLayout::rgb, false}};
    // Noise in luma. Chroma is gentle, since halving it loses detail.
    Image picture = ramp_picture(format);
    Dice dice(3);
    for (int y = 0; y < size.height; ++y) {
      const int step = layout == PixelLayout::yuyv || layout == PixelLayout::uyvy ? 2 : 1;
      for (std::size_t at = layout == PixelLayout::uyvy ? 1 : 0; at < format.row_bytes(); at += step) {
        picture.row(y)[at] = static_cast<std::uint8_t>(dice.whole(70, 180));
      }
    }
    Image decoded({PixelLayout::rgb, size});
    for (int pixel = 0; pixel < size.width * size.height; ++pixel) {
      std::ranges::copy(codes_at(picture, pixel % size.width, pixel / size.width), decoded.row(0) + 3 * pixel);
    }
    for (const PixelLayout out : {PixelLayout::rgb, PixelLayout::nv12, PixelLayout::i420}) {
      Image expected({.layout = out, .size = size, .encoding = {false, out != PixelLayout::rgb}});
      convert_pixels(decoded, expected);
      for_each_target([&](const char* target) {
        INFO(to_string(format), " to ", to_string(expected.format()), " on ", std::string(target));
        const int worst =
            difference_between(drawn_into(expected.format(), rig, set_of_padded(picture)), expected).worst;
        CHECK_LE(worst, layout == PixelLayout::rgb && out == PixelLayout::rgb ? 1 : 3);
      });
    }
  }
}

TEST_CASE("on every vector target, a view enlarges as plain bilinear sampling does") {
  const Image picture = noise_image({PixelLayout::rgb, {20, 12}});
  const Rig rig = tile_rig(picture.size(), {76, 46});
  for_each_target([&](const char* /*name*/) {
    const Image view = drawn_into({PixelLayout::rgb, {76, 46}}, rig, set_of_padded(picture));
    float worst = 0;
    for (int y = 0; y < 46; ++y) {
      for (int byte = 0; byte < 3 * 76; ++byte) {
        float expected = 0;
        for (const Tap& tap : cell_taps(picture.size(), cell_position(byte / 3, 76), cell_position(y, 46))) {
          expected += static_cast<float>(picture.row(0)[3 * tap.index + byte % 3]) * tap.weight;
        }
        worst = std::max(worst, std::abs(static_cast<float>(view.row(y)[byte]) - expected));
      }
    }
    // A place is known to a hundredth of a pixel, and neighbours differ by up to 255.
    CHECK_LE(worst, 5);
  });
}

TEST_CASE("on every vector target, a view applies a deferred correction as the ISP's formula has it") {
  constexpr Size size{96, 64};
  const Rig rig = tile_rig(size, size);
  // From black to white, in all hues.
  const Image picture = painted(size, [](float u, float v) {
    return mix(Rgb::all(1), Rgb{v, 1 - v, 0.5F}, 0.8F * v) * (u * u);
  });
  const auto mesh = std::make_shared<const GainMesh>(
      GainMesh{{2, 2}, {{0.7F, 0.8F, 1}, {1.2F, 1, 0.9F}, {1, 1.1F, 0.8F}, {0.9F, 1, 1.3F}}});
  for (const float gain : {0.4F, 1.F, 2.5F}) {
    FrameSet set = set_of_padded(picture);
    set.cameras[0].correction_deferred = true;
    set.cameras[0].parameters = {.gains = Rgb::all(gain), .mesh = mesh};
    Image expected(picture.format());
    for (int y = 0; y < size.height; ++y) {
      for (int x = 0; x < size.width; ++x) {
        const Rgb own = mesh->at(cell_position(x, size.width), cell_position(y, size.height)) * gain;
        set_light(expected, x, y, corrected(light_at(picture, x, y), own));
      }
    }
    for_each_target([&](const char* target) {
      INFO(gain, " on ", std::string(target));
      const Difference difference = difference_between(drawn_into(picture.format(), rig, set), expected);
      CHECK_LE(difference.mean, 0.5);
      CHECK_LE(difference.worst, 3);
    });
  }
}

TEST_CASE("a view that shrinks a picture shows the mean of its fine detail, and keeps what is coarse") {
  constexpr Size size{480, 320};
  // Stripes too fine for any of these views, on a left half that is darker than the right.
  Image stripes({PixelLayout::rgb, size});
  for (int y = 0; y < size.height; ++y) {
    for (int x = 0; x < size.width; ++x) {
      const int code = (x < size.width / 2 ? 70 : 170) + ((x + y) % 2 == 0 ? 50 : -50);
      std::fill_n(stripes.row(y) + 3 * x, 3, code);
    }
  }
  for (const PixelLayout layout : sampled_layouts) {
    const FrameSet set = set_of_padded(convert_image(stripes, layout));
    for (const Size shown : {Size{210, 140}, Size{102, 68}, Size{42, 28}, Size{12, 8}}) {
      const Image view = drawn_into({PixelLayout::rgb, shown}, tile_rig(size, shown), set);
      int worst = 0;
      for (int y = 0; y < shown.height; ++y) {
        for (int x = 0; x < shown.width; ++x) {
          const bool at_edge = std::abs(2 * x + 1 - shown.width) < 4;
          worst = std::max(worst, at_edge ? 0 : std::abs(codes_at(view, x, y)[1] - (2 * x < shown.width ? 70 : 170)));
        }
      }
      INFO(static_cast<int>(layout), " at ", shown.width);
      CHECK_LE(worst, 2);
    }
  }
}

TEST_CASE("sensor noise in a bowl is evened out as far as its pixels cover many of the cameras'") {
  const Rig rig = rig_of(car_rig({960, 720}), {"view={type='bowl', size=[320, 180], eye=[-7, 0, 2.5]}"});
  const auto with_noise = [&](std::uint32_t seed) {
    return view_of(
        rig, set_of(Pictures(4, std::make_shared<const Image>(noise_image({PixelLayout::rgb, {960, 720}}, seed)))));
  };
  const Image first = with_noise(1);
  const Image second = with_noise(2);
  // Beside the car, a pixel covers some thirty of a camera's. One bilinear tap would leave a mean change of 55 steps.
  double change = 0;
  for (int y = 84; y < 94; ++y) {
    for (int x = 115; x < 125; ++x) {
      change += std::abs(codes_at(first, x, y)[1] - codes_at(second, x, y)[1]) / 100.0;
    }
  }
  CHECK_GT(change, 1);
  CHECK_LT(change, 12);
}

TEST_CASE("any view of any pictures stays within its buffers, and is the same on any number of threads") {
  Dice dice(11);
  for (int round = 0; round < 24; ++round) {
    const Size frame{2 * dice.whole(4, 90), 2 * dice.whole(4, 70)};
    const ImageFormat format{.layout = dice.pick({PixelLayout::rgb, PixelLayout::nv12, PixelLayout::i420}),
                             .size = {2 * dice.whole(4, 60), 2 * dice.whole(4, 60)}};
    const auto keys =
        dice.pick<std::string>({"type='surface'", "type='camera', camera='left', pitch_deg=-40, fov_deg=160",
                                fmt::format("type='bowl', fov_deg={}, eye=[{}, {}, {}]", dice.real(5, 160),
                                            dice.real(-12, 12), dice.real(-3, 3), dice.real(0.02, 4))});
    const Rig rig = rig_of(car_rig(frame),
                           {"group.mode=independent",
                            fmt::format("view={{{}, size=[{}, {}]}}", keys, format.size.width, format.size.height)});
    Pictures pictures;
    for (std::uint32_t camera = 0; camera < 4; ++camera) {
      const ImageFormat own{sampled_layouts.at(dice.whole(0, 4)), frame};
      pictures.push_back(dice.chance(0.2) ? nullptr : std::make_shared<const Image>(padded(noise_image(own, camera))));
    }
    INFO(keys);
    CHECK(drawn_into(format, rig, set_of(pictures)) == drawn_into(format, rig, set_of(pictures), 3));
  }
}

TEST_CASE("a view shows nothing of earlier sets, wherever its viewpoint has been") {
  const Rig rig = rig_of(car_rig({640, 480}), {"view={type='bowl', size=[96, 64]}"});
  LiveView view(rig.description());
  const FrameSet white = flat_set(rig, std::vector(4, Rgb::all(1)));
  const FrameSet dark = flat_set(rig, std::vector(4, Rgb::all(0.01F)));
  Dice dice(2);
  for (int round = 0; round < 12; ++round) {
    const Viewpoint viewpoint{{dice.real(-9, 9), dice.real(-7, 7), dice.real(1, 9)}, {}, dice.real(30, 120)};
    LiveView fresh(rig.description());
    for (LiveView* each : {&view, &fresh}) {
      each->set_viewpoint(viewpoint);
      each->update(round % 2 == 0 ? white : dark);
    }
    CHECK(*view.render() == *fresh.render());
  }
}

}  // namespace
}  // namespace chorus::test
