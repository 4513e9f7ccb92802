#pragma once

#include "core/internal/tuning/writer.hpp"
#include "hw/internal/still.hpp"

#pragma GCC visibility push(default)
namespace chorus {

// Tuning from a user's captures. Each step improves `tuning` for the next, and throws `InputError` for a capture
// that cannot serve.

/// Black level and defects, from a frame taken with the lens covered. Returns the number of defects.
std::size_t calibrate_dark(const Image& frame, Tuning& tuning, TuningWriter& writer);

/// The gains that even out a frame of an evenly lit, plain surface.
[[nodiscard]] GainMesh measure_flat(const Image& frame, const Tuning& tuning);
/// Shading, from such gains by kelvin.
void calibrate_shading(const std::map<double, GainMesh>& flats, Tuning& tuning, TuningWriter& writer);

/// The corners of the rectangle around a ColorChecker's 24 patches, in pixels, going round either way.
using CheckerCorners = std::array<std::array<double, 2>, 4>;

/// What a checker shows of a sensor under one light.
struct CheckerResult {
  Kelvin light;
  Rgb grey;
  Matrix3 matrix;
  double error = 0;  ///< The mean CIEDE2000 that is left.
};

[[nodiscard]] CheckerResult measure_checker(const Image& frame, const CheckerCorners& corners, Kelvin light,
                                            const Tuning& tuning);

/// The white curve and the colour matrices, from checkers under different lights. There must be at least one.
void calibrate_colour(std::vector<CheckerResult> checkers, const Tuning& tuning, TuningWriter& writer);

/// The centre of a patch in pixels. Patches count along the rows, from dark skin at the first corner to black.
[[nodiscard]] std::array<double, 2> patch_centre(const CheckerCorners& corners, int patch);
/// What a patch should look like, in linear sRGB.
[[nodiscard]] Rgb checker_colour(int patch);

}  // namespace chorus
#pragma GCC visibility pop
