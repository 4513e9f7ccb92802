#include "chorus/hw/pictures.hpp"
#include "hw/internal/codecs.hpp"
#include "tests/support/checks.hpp"
#include "tests/support/dice.hpp"

namespace chorus::test {
namespace {

TEST_CASE("a YUV picture gives the PNG of its whole conversion to RGB, with no trace of bands") {
  for (const PixelLayout layout : {PixelLayout::nv12, PixelLayout::i420, PixelLayout::uyvy}) {
    Image picture({layout, {6, 134}});
    Dice dice(1);
    std::generate_n(picture.row(0), picture.format().bytes(),
                    [&] { return static_cast<std::uint8_t>(dice.whole(16, 235)); });
    CHECK(encode_png(picture) == encode_png(to_rgb(picture)));
  }
}

}  // namespace
}  // namespace chorus::test
