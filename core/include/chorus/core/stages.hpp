#pragma once

#include <array>
#include <memory>
#include <optional>
#include <vector>

#include "chorus/core/curve.hpp"
#include "chorus/core/image.hpp"
#include "chorus/core/optics.hpp"

#pragma GCC visibility push(default)
namespace chorus {

/// A 3D colour table.
struct Cube {
  int side = 0;
  Rgb low = Rgb::all(0);  ///< The inputs at its first and last nodes.
  Rgb high = Rgb::all(1);
  std::vector<Rgb> entries;  ///< Red changes fastest.

  /// Tetrahedral interpolation, which keeps greys on the table's diagonal.
  [[nodiscard]] Rgb at(Rgb colour) const;
};

/// How strongly a stage acts: by gain, fixed, or not at all.
struct Strength {
  PointCurve by_gain;  ///< Empty if the stage is bypassed.

  [[nodiscard]] static Strength fixed(double value) { return {{{{1, value}}}}; }
  [[nodiscard]] float at(double gain) const { return by_gain.empty() ? 0 : static_cast<float>(by_gain.at_log(gain)); }
};

/// The `stages` table of a camera.
struct StageSettings {
  struct Crop {
    int left = 0;
    int top = 0;
    Size size;
  };

  bool full = false;  ///< Its ISP runs the full pipeline.

  // In both pipelines.
  Strength black_level = Strength::fixed(1);
  Strength shading = Strength::fixed(1);
  Strength colour_matrix = Strength::fixed(1);
  Strength gamma = Strength::fixed(1);

  PointCurve decompand;
  Strength defects = Strength::fixed(1);
  Strength green_balance;
  Strength hdr_motion = Strength::fixed(1);
  Strength denoise{{{{1, 0.7}, {16, 1.2}}}};
  Strength temporal_denoise;
  Strength demosaic = Strength::fixed(1);
  Strength global_tone;
  Strength local_tone{{{{4, 0.4}, {64, 0.1}}}};
  Strength dehaze;
  Strength cube;
  Strength luma_denoise;
  Strength chroma_denoise;
  Strength sharpen{{{{2, 0.75}, {64, 0.25}}}};
  Strength undistort;

  std::shared_ptr<const Cube> cube_table;
  double brightness = 0;
  double contrast = 1;
  double saturation = 1;
  double hue_deg = 0;
  bool monochrome = false;
  YuvEncoding encoding;
  std::optional<Crop> crop;
  bool flip_horizontal = false;
  bool flip_vertical = false;

  std::shared_ptr<const Lens> lens;

  [[nodiscard]] bool warps() const {
    return full && (crop || flip_horizontal || flip_vertical || !undistort.by_gain.empty());
  }
  /// How many times full scale a companded frame holds; 1 for a linear one.
  [[nodiscard]] double companded_reach() const {
    return full && !decompand.empty() ? std::max(1.0, decompand.at(1)) : 1;
  }
  [[nodiscard]] ImageFormat picture_format(const ImageFormat& input) const;
};

/// The variance of a pixel is shot · signal + read, all in shares of the range above black.
struct NoiseModel {
  double shot = 1e-4;
  double read = 1e-7;
};

/// What the full pipeline needs of one frame, beside its settings.
struct Stages {
  std::shared_ptr<const StageSettings> settings;
  std::shared_ptr<const std::vector<std::array<int, 2>>> listed_defects;  ///< The x and y of each, row by row.
  double gain = 1;      ///< Analogue and digital, by which strengths are chosen.
  NoiseModel noise;     ///< At the frame's analogue gain.
  double exposure = 1;  ///< In any unit that stays the same.

  [[nodiscard]] float of(Strength StageSettings::*stage) const { return (*settings.*stage).at(gain); }
};

}  // namespace chorus
#pragma GCC visibility pop
