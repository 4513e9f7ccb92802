#include "apps/src/report/history.hpp"
#include "apps/src/view/stitched_view.hpp"
#include "tests/support/checks.hpp"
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
  const StitchedView cut(rig_of(car_rig({32, 24}), {"group.surface.y=[-8, 8]"}));
  Pictures pictures = flat_pictures();
  const Image view = cut.render(pictures);
  CHECK(light_at(view, {0.5F, 0.1F}) == Rgb{1, 0, 0});
  CHECK_NEAR(light_at(view, {0.8F, 0.5F}).g, 1, 1e-5);
  CHECK_EQ(mixed_pixels_in_top_row(view), 0);
  CHECK_GT(
      mixed_pixels_in_top_row(
          StitchedView(rig_of(car_rig({32, 24}), {"group.surface.y=[-8, 8]", "group.blend=feather"})).render(pictures)),
      20);
  pictures[0] = nullptr;
  CHECK_NEAR(light_at(cut.render(pictures), {0.62F, 0.15F}).g, 1, 1e-5);
}

TEST_CASE("a panorama has ahead in its middle, and the right to the right") {
  const Image view = StitchedView(rig_of(ring_rig(4, {32, 24}))).render(flat_pictures());
  CHECK_NEAR(light_at(view, {0.5F, 0.5F}).r, 1, 1e-5);
  CHECK_NEAR(light_at(view, {0.75F, 0.5F}).g, 1, 1e-5);
}

TEST_CASE("the report's data spans a whole run in bounded memory") {
  History history;
  for (std::int64_t number = 0; number < 50'000; ++number) {
    history.add({0, number, Seconds{number}, 0, {CameraFrame{}}, {Notice{}}}, std::nullopt);
  }
  CHECK_LE(history.points().size(), 800);
  CHECK_EQ(history.points().front().time, 0);
  CHECK_GT(history.points().back().time, 49'900);
  CHECK_EQ(history.events().size(), 100);
}

}  // namespace
}  // namespace chorus::test
