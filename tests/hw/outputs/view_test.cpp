#include "chorus/hw/view.hpp"

#include "chorus/hw/pictures.hpp"
#include "chorus/hw/seam_meter.hpp"
#include "tests/support/checks.hpp"
#include "tests/support/padded_images.hpp"
#include "tests/support/rigs.hpp"
#include "tests/support/scenes.hpp"

namespace chorus::test {
namespace {

// Red, green, blue and black for front, right, back and left.
Pictures flat_pictures() {
  Pictures pictures;
  for (const Rgb colour : {Rgb{1, 0, 0}, Rgb{0, 1, 0}, Rgb{0, 0, 1}, Rgb{}}) {
    pictures.push_back(
        std::make_shared<const Image>(painted({32, 24}, [&](float /*u*/, float /*v*/) { return colour; })));
  }
  return pictures;
}

int mixed_pixels_in_top_row(const Image& view) {
  int count = 0;
  for (int x = 0; x < view.size().width; ++x) {
    count += light_at(view, x, 0).r > 0.05 && light_at(view, x, 0).g > 0.05 ? 1 : 0;
  }
  return count;
}

TEST_CASE("the bird's-eye view has forward at the top, cuts hard or feathers, and does without a missing camera") {
  const StitchedView cut(rig_of(car_rig({32, 24}), {"group.surface.y=[-8, 8]"}).description());
  Pictures pictures = flat_pictures();
  const Image view = cut.render(pictures);
  CHECK(light_at(view, {0.5F, 0.1F}) == Rgb{1, 0, 0});
  CHECK_NEAR(light_at(view, {0.8F, 0.5F}).g, 1, 1e-5);
  CHECK_EQ(mixed_pixels_in_top_row(view), 0);
  const Rig feathered = rig_of(car_rig({32, 24}), {"group.surface.y=[-8, 8]", "group.blend=feather"});
  CHECK_GT(mixed_pixels_in_top_row(StitchedView(feathered.description()).render(pictures)), 20);
  pictures[0] = nullptr;
  CHECK_NEAR(light_at(cut.render(pictures), {0.62F, 0.15F}).g, 1, 1e-5);
}

TEST_CASE("a panorama has ahead in its middle, and the right to the right") {
  const Image view = StitchedView(rig_of(ring_rig(4, {32, 24})).description()).render(flat_pictures());
  CHECK_NEAR(light_at(view, {0.5F, 0.5F}).r, 1, 1e-5);
  CHECK_NEAR(light_at(view, {0.75F, 0.5F}).g, 1, 1e-5);
}

constexpr std::array picture_layouts{PixelLayout::rgb, PixelLayout::nv12, PixelLayout::i420, PixelLayout::yuyv,
                                     PixelLayout::uyvy};

/// Two cameras whose frames overlap whole.
Rig twin_rig() {
  return rig_of("group.overlap = [{cameras = ['c0', 'c1'], rectangles = [[0, 0, 64, 48], [0, 0, 64, 48]]}]\n" +
                plain_rig(2));
}

std::shared_ptr<const Image> plain_picture(Rgb colour, PixelLayout layout) {
  const Image rgb = painted({64, 48}, [&](float /*u*/, float /*v*/) { return colour; });
  return std::make_shared<const Image>(padded(convert_image(rgb, layout)));
}

TEST_CASE(
    "the seam meter finds no seam between layouts of one colour, and the CIEDE2000 difference between two greys") {
  const SeamMeter meter(twin_rig().description());
  constexpr Rgb orange{0.5F, 0.2F, 0.05F};
  for (const PixelLayout layout : picture_layouts) {
    INFO(static_cast<int>(layout));
    const Pictures alike{plain_picture(orange, PixelLayout::rgb), plain_picture(orange, layout)};
    CHECK_LE(meter.measure(alike).value().p90, 0.6);
    // Scaled to a geometric mean of 0.18, these greys have L* 42.35 and 57.51. Around 50, the difference is all.
    const Pictures one_ev_apart{plain_picture(Rgb::all(0.3F), layout), plain_picture(Rgb::all(0.6F), layout)};
    CHECK_NEAR(meter.measure(one_ev_apart).value().median, 15.16, 0.3);
  }
  CHECK_FALSE(meter.measure(Pictures{plain_picture(orange, PixelLayout::rgb), nullptr}).has_value());
}

TEST_CASE("the view and the seam meter refuse pictures that they cannot read") {
  const auto rig = twin_rig().description();
  const StitchedView view(rig);
  const SeamMeter meter(rig);
  const auto sound = plain_picture({}, PixelLayout::rgb);
  const auto shared = [](Image image) { return std::make_shared<const Image>(std::move(image)); };
  const std::vector<std::pair<Pictures, const char*>> cases{
      {{sound}, "has 2 cameras"},
      {{sound, shared(Image({PixelLayout::rgb, {32, 48}}))}, "needs a developed picture of 64×48"},
      {{sound, shared(Image({PixelLayout::bayer, {64, 48}}))}, "needs a developed picture"},
      {{sound, shared(Image::wrap(sound->format(), {{.stride = 192, .dmabuf = 1000}}))}, "not mapped"}};
  for (const auto& refused : cases) {
    CHECK_HAS(thrown_by<Error>([&] { return view.render(refused.first); }), refused.second);
    CHECK_HAS(thrown_by<Error>([&] { return meter.measure(refused.first); }), refused.second);
  }
  const std::array without_input{CameraFrame{.picture = sound}};
  CHECK_HAS(thrown_by<Error>([&] { return pictures_alone(without_input); }), "keep_inputs");
}

}  // namespace
}  // namespace chorus::test
