#include "hw/src/pisp/tiles.hpp"

namespace chorus {
namespace {

constexpr int tile_context = 16;

/// Spans of `usual` pixels, of which the last takes the rest as soon as that fits in `longest` with its context.
std::vector<TileSpan> cut_into_spans(int pixels, int usual, int longest) {
  std::vector<TileSpan> spans;
  for (int start = 0; start < pixels; start += spans.back().length) {
    const int before = start > 0 ? tile_context : 0;
    spans.push_back(before + pixels - start <= longest ? TileSpan{start, pixels - start, before, 0}
                                                       : TileSpan{start, usual, before, tile_context});
  }
  return spans;
}

}  // namespace

// Columns start on multiples of 64 bytes, which the hardware writes fastest.
TileGrid::TileGrid(Size frame)
    : columns(cut_into_spans(frame.width, 576, 640)), rows(cut_into_spans(frame.height, 3040, 3072)) {}

bool TileGrid::fits() const {
  constexpr std::size_t most_tiles = 64;
  constexpr int least_side = 16;
  return !columns.empty() && !rows.empty() && columns.size() * rows.size() <= most_tiles &&
         columns.back().length >= least_side && rows.back().length >= least_side;
}

}  // namespace chorus
