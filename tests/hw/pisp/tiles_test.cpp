#ifdef CHORUS_WITH_PISP

#include "hw/src/pisp/tiles.hpp"

#include <fmt/format.h>

#include "hw/src/pisp/configuration.hpp"
#include "tests/support/checks.hpp"

namespace chorus::test {
namespace {

/// The job for a 16-bit frame, as the reference file writes it.
std::string tiles_text(Size size, std::size_t input_stride, std::size_t output_stride) {
  const Image frame = Image::wrap({PixelLayout::bayer, size, 16}, {{{}, input_stride, 3}});
  const Image picture = Image::wrap({PixelLayout::nv12, size}, {{{}, output_stride, 3}, {{}, output_stride, 4}});
  const auto job = std::make_unique<pisp_be_tiles_config>();
  configure_pisp(frame, {}, picture, *job);
  const pisp_image_format_config out = job->config.output_format[0].image;
  std::string text = fmt::format("{}x{} stride in {} out {}/{} fmt {:x} step {} {} tiles {}\n", +out.width, +out.height,
                                 +job->config.input_format.stride, +out.stride, +out.stride2, +out.format,
                                 +job->config.lsc.grid_step_x, +job->config.lsc.grid_step_y, +job->num_tiles);
  for (std::uint32_t index = 0; index < job->num_tiles; ++index) {
    const pisp_tile tile = job->tiles[index];
    text += fmt::format("  edge {} in x {} w {} h {} addr {} crop {}/{} rs {} out x {} w {} addr {}/{} lsc {}\n",
                        +tile.edge, +tile.input_offset_x, +tile.input_width, +tile.input_height,
                        +tile.input_addr_offset, +tile.crop_x_start[0], +tile.crop_x_end[0], +tile.resample_in_width[0],
                        +tile.output_offset_x[0], +tile.output_width[0], +tile.output_addr_offset[0],
                        +tile.output_addr_offset2[0], +tile.lsc_grid_offset_x);
  }
  return text;
}

TEST_CASE("the tiles are those that libpisp computes") {
  NEEDS_DATA();
  const std::string reference = contents(data_path("data/pisp-tiles.txt"));
  CHECK_EQ(tiles_text({640, 480}, 1280, 640) + tiles_text({1640, 1232}, 3328, 1664) +
               tiles_text({1920, 1080}, 3840, 1920) + tiles_text({4056, 3040}, 8128, 4096),
           reference.substr(reference.find('\n') + 1));
}

bool keeps_tile_rules(const std::vector<TileSpan>& spans, int pixels, int longest, int alignment) {
  int covered = 0;
  for (const TileSpan& span : spans) {
    const int end = span.start + span.length;
    const bool sound = span.start == covered && span.start % alignment == 0 && span.length % 2 == 0 &&
                       span.length >= 16 && span.input_length() <= longest &&
                       span.context_before == (span.start > 0 ? 16 : 0) &&
                       span.context_after == (end < pixels ? 16 : 0) && end + span.context_after <= pixels;
    covered = sound ? end : -1;
  }
  return covered == pixels;
}

// Columns depend only on the width and rows only on the height, so this covers every pair.
TEST_CASE("for every even size, tiles cover the frame once, with their context, within the hardware's limits") {
  for (int side = 16; side <= 16384; side += 2) {
    const TileGrid grid({side, side});
    if (!keeps_tile_rules(grid.columns, side, 640, 64) || !keeps_tile_rules(grid.rows, side, 3072, 2) ||
        grid.fits() != (grid.columns.size() * grid.rows.size() <= 64)) {
      FAIL(side);
    }
  }
  CHECK(TileGrid({9152, 6944}).fits());
  CHECK_FALSE(TileGrid({14, 480}).fits());
}

}  // namespace
}  // namespace chorus::test

#endif
