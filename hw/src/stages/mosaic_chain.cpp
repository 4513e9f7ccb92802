#include "hw/src/stages/mosaic_chain.hpp"

#include <utility>

namespace chorus {

MosaicChain::MosaicChain(const Image& frame, int exposure, std::span<const Short> table,
                         std::span<const MosaicStage> stages)
    : frame_(frame),
      rows_(frame),
      exposure_(exposure),
      table_(table),
      stages_(stages),
      stride_(static_cast<std::size_t>(frame.size().width) + 2 * margin),
      row_in_slot_((stages.size() + 1) * ring_rows, -1),
      rings_(row_in_slot_.size() * stride_) {}

void MosaicChain::load_working_codes(int y, Short* out) {
  const int bits = frame_.format().bits;
  const int width = frame_.size().width;
  const std::uint8_t* bytes = rows_(exposure_, y);
  const auto* words = reinterpret_cast<const std::uint16_t*>(bytes);
  const auto largest = static_cast<std::uint16_t>((1 << bits) - 1);
  if (!table_.empty()) {
    decompand_row(bytes, bits, width, table_.data(), out);
  } else if (bits == 8) {
    for_each_column(0, width, [=](int x) { out[x] = static_cast<Short>(bytes[x] << (working_bits - 8)); });
  } else {
    const auto alignment = static_cast<std::uint16_t>(1 << (16 - bits));
    for_each_column(0, width, [=](int x) {
      const std::uint16_t code = words[x] < largest ? words[x] : largest;
      out[x] = static_cast<Short>(static_cast<std::uint16_t>(code * alignment) >> 1);
    });
  }
}

// Beyond its edges the frame is mirrored, which keeps each pixel's colour.
const Short* MosaicChain::row_after(std::size_t stage_count, int y) {
  const auto [width, height] = frame_.size();
  y = height - 1 - std::abs(height - 1 - std::abs(y));
  const std::size_t slot = stage_count * ring_rows + static_cast<std::size_t>(y) % ring_rows;
  Short* out = &rings_[slot * stride_ + margin];
  if (std::exchange(row_in_slot_[slot], y) == y) {
    return out;
  }
  if (stage_count == 0) {
    load_working_codes(y, out);
  } else {
    MosaicWindow window{{}, width, y};
    for (int row = 0; row < 5; ++row) {
      window.rows[row] = row_after(stage_count - 1, y + row - 2);
    }
    stages_[stage_count - 1](window, out);
  }
  for (const int step : {1, 2}) {
    out[-step] = out[step];
    out[width - 1 + step] = out[width - 1 - step];
  }
  return out;
}

}  // namespace chorus
