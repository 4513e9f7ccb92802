#include <rapidcheck.h>

#include "core/internal/base/fast_math.hpp"
#include "core/internal/colour/highlights.hpp"
#include "core/internal/rendering/tone.hpp"
#include "tests/support/checks.hpp"

namespace chorus::test {
namespace {

TEST_CASE("CIEDE2000 gives the values that Sharma, Wu and Dalal published") {
  CHECK_NEAR(delta_e({50, 2.6772, -79.7751}, {50, 0, -82.7485}), 2.0425, 1e-4);
  CHECK_NEAR(delta_e({50, -1.3802, -84.2814}, {50, 0, -82.7485}), 1.0, 1e-4);
  CHECK_NEAR(delta_e({50, 2.5, 0}, {73, 25, -18}), 27.1492, 1e-4);
  CHECK_NEAR(delta_e({60.2574, -34.0099, 36.2677}, {60.4626, -34.1751, 39.4387}), 1.2644, 1e-4);
}

TEST_CASE("a black body at 2856 K has the colour of illuminant A") {
  const Rgb colour = light_colour({2856});
  CHECK_NEAR(colour.r / colour.g, 2.23, 0.15);
  CHECK_NEAR(colour.b / colour.g, 0.28, 0.03);
}

TEST_CASE("the fast logarithm and power agree with the exact ones") {
  CHECK(rc::check([] {
    const float ev = static_cast<float>(*rc::gen::inRange(-30000, 30000)) / 1000;
    RC_ASSERT(std::abs(fast_exp2(Quad{} + ev)[0] / std::exp2(ev) - 1) < 1e-5);
    RC_ASSERT(std::abs(fast_log2(Quad{} + std::exp2(ev))[0] - ev) < 3e-5);
  }));
}

TEST_CASE("a brightened highlight is rolled off, keeping its hue, and white stays white") {
  const Rgb gain{2.4F, 2, 1.5F};
  const Rgb orange = corrected({0.8F, 0.4F, 0.1F}, gain);
  CHECK_LT(orange.r, 1);
  CHECK_NEAR(orange.r / orange.g, 2 * 2.4 / 2, 1e-4);
  const Rgb white = corrected(Rgb::all(1), gain);
  CHECK_NEAR(darkest(white), 1, 1e-5);
  CHECK_NEAR(brightest(white), 1, 1e-5);
  CHECK_NEAR(corrected(Rgb::all(0.1F), gain).g, 0.2, 1e-6);
}

TEST_CASE("a tone curve never falls, and takes what the sensor clips to white") {
  CHECK(rc::check([] {
    const double clip = *rc::gen::inRange(5, 101) / 100.0;
    const ToneCurve curve = make_tone_curve(*rc::gen::inRange(10, 81) / 10.0, clip);
    RC_ASSERT(std::ranges::is_sorted(curve.output));
    RC_ASSERT(curve(0) == 0 && curve(static_cast<float>(clip)) > 0.999F);
  }));
}

}  // namespace
}  // namespace chorus::test
