#pragma once

#include <functional>
#include <span>

#include "chorus/core/isp.hpp"
#include "hw/src/stages/vectorised.hpp"

namespace chorus {

// The stages before the demosaic. They work on 15-bit codes, so that differences fit 16 bits.

inline constexpr int working_bits = 15;
inline constexpr int largest_working_code = (1 << working_bits) - 1;

/// What working codes mean.
struct MosaicLevels {
  float black = 0;
  float range = largest_working_code;  ///< From black to where the sensor clips.
  NoiseModel noise;
};

/// The levels of a frame with so many bits. The parameters must have `stages`.
[[nodiscard]] MosaicLevels working_levels(const IspParameters& parameters, int bits);
/// The parameters of a frame with so many bits, for when it has become working codes.
[[nodiscard]] IspParameters with_working_levels(IspParameters parameters, int bits);
/// The format of a frame in working codes. One that is companded beyond white becomes a long and a short exposure.
[[nodiscard]] ImageFormat working_format(ImageFormat frame, const StageSettings& settings);

/// Five rows around one that is being made. Each can be read two pixels beyond both ends.
struct MosaicWindow {
  std::array<const Short*, 5> rows{};
  int width = 0;
  int y = 0;
};

using MosaicStage = std::function<void(const MosaicWindow& in, Short* out)>;

/// `listed` is in order of rows, and outlives the stage.
[[nodiscard]] MosaicStage correct_listed_defects(std::span<const std::array<int, 2>> listed);
[[nodiscard]] MosaicStage correct_defects(const MosaicLevels& levels, float strength);
[[nodiscard]] MosaicStage balance_greens(const MosaicLevels& levels, BayerOrder order, float strength);
[[nodiscard]] MosaicStage denoise_mosaic(const MosaicLevels& levels, float strength);

/// Blends a row into the same row of the last result. This frame had `exposure_ratio` times the exposure.
void denoise_over_time(const MosaicLevels& levels, float strength, float exposure_ratio, std::span<const Short> now,
                       Short* history);

/// Takes each code of a companding sensor to the working code that it would have at 1/`shorter` of the exposure.
[[nodiscard]] std::vector<Short> decompanding_table(const PointCurve& curve, const MosaicLevels& levels, int bits,
                                                    double shorter);
/// Takes a row of a frame through that table.
void decompand_row(const std::uint8_t* row, int bits, int width, const Short* table, Short* out);

/// Calls `visit` with each of the eight nearest pixels of the same colour.
template <typename Visit>
constexpr void for_neighbours(const std::array<const Short*, 5>& rows, int x, Visit visit) {
  visit(rows[0][x - 2]);
  visit(rows[0][x]);
  visit(rows[0][x + 2]);
  visit(rows[2][x - 2]);
  visit(rows[2][x + 2]);
  visit(rows[4][x - 2]);
  visit(rows[4][x]);
  visit(rows[4][x + 2]);
}

}  // namespace chorus
