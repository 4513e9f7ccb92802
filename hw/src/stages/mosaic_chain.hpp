#pragma once

#include "chorus/core/image.hpp"
#include "core/internal/base/raw_rows.hpp"
#include "hw/src/stages/mosaic_stages.hpp"

namespace chorus {

/// Pulls the rows of one exposure through stages, holding only the few that each needs, so that they stay in cache.
class MosaicChain {
 public:
  /// `table` takes each of the frame's codes to a working code, unless it is empty. All three outlive the chain.
  MosaicChain(const Image& frame, int exposure, std::span<const Short> table, std::span<const MosaicStage> stages);

  /// A finished row. It holds until the next call.
  [[nodiscard]] std::span<const Short> row(int y) {
    return {row_after(stages_.size(), y), static_cast<std::size_t>(frame_.size().width)};
  }

 private:
  static constexpr std::size_t ring_rows = 8;
  static constexpr std::size_t margin = 32;

  /// A row as the first `stage_count` stages leave it.
  const Short* row_after(std::size_t stage_count, int y);
  void load_working_codes(int y, Short* out);

  const Image& frame_;
  RawRows rows_;
  int exposure_;
  std::span<const Short> table_;
  std::span<const MosaicStage> stages_;
  std::size_t stride_;
  std::vector<int> row_in_slot_;
  std::vector<Short> rings_;
};

}  // namespace chorus
