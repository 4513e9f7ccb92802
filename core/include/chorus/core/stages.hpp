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

/// A 3D colour table, from encoded RGB to encoded RGB, where 1 is white.
struct Cube {
  int side = 0;              ///< Nodes along each axis.
  Rgb low = Rgb::all(0);     ///< The input at the first node of each axis.
  Rgb high = Rgb::all(1);    ///< The input at the last node.
  std::vector<Rgb> entries;  ///< The output at each of the side³ nodes. Red changes fastest, and blue slowest.

  /// Tetrahedral interpolation, which keeps greys on the table's diagonal.
  [[nodiscard]] Rgb at(Rgb colour) const;
};

/// How strongly a stage acts: 0 is off, and 1 is its full or usual effect. Denoising and sharpening go up to 2.
struct Strength {
  PointCurve by_gain;  ///< The strength by `Stages::gain`, on a log scale. Empty if the stage is bypassed.

  [[nodiscard]] static Strength fixed(double value) { return {{{{1, value}}}}; }
  [[nodiscard]] float at(double gain) const { return by_gain.empty() ? 0 : static_cast<float>(by_gain.at_log(gain)); }
};

/// The `stages` table of a camera.
struct StageSettings {
  /// The part of a frame that becomes the picture, in pixels. All four numbers are even.
  struct Crop {
    int left = 0;
    int top = 0;
    Size size;
  };

  bool full = false;  ///< The camera's ISP has `pipeline = "full"`. If not, only the next four stages count.

  // These are already worked into `IspParameters`, so an ISP must not apply them again.
  Strength black_level = Strength::fixed(1);    ///< In `IspParameters::black_level`.
  Strength shading = Strength::fixed(1);        ///< In `IspParameters::mesh`.
  Strength colour_matrix = Strength::fixed(1);  ///< In `IspParameters::colour_matrix`.
  Strength gamma = Strength::fixed(1);          ///< In `IspParameters::tone`.

  // On the mosaic.
  /// From a companded signal above black, 0 to 1, to linear light, where 1 is an ordinary frame's white. Empty if the
  /// sensor is linear.
  PointCurve decompand;
  Strength defects = Strength::fixed(1);      ///< Mends listed and detected pixels.
  Strength green_balance;                     ///< Evens out the two greens.
  Strength hdr_motion = Strength::fixed(1);   ///< Takes what moves in an HDR frame from one exposure alone.
  Strength denoise{{{{1, 0.7}, {16, 1.2}}}};  ///< Spatial, in proportion to `Stages::noise`.
  Strength temporal_denoise;                  ///< Blends with the frame before, where nothing moves.
  Strength demosaic = Strength::fixed(1);     ///< On at any strength above 0. Without it the mosaic is shown in grey.

  // These too are already worked into `IspParameters`.
  Strength global_tone;                          ///< Raises all shadows, in `IspParameters::tone`.
  Strength local_tone{{{{4, 0.4}, {64, 0.1}}}};  ///< Brightens dark regions, in `IspParameters::mesh`.
  Strength dehaze;                               ///< Takes off a veil, in `IspParameters::tone`.

  // On the picture.
  Strength cube;  ///< The share by which `cube_table` replaces each colour.
  Strength luma_denoise;
  Strength chroma_denoise;
  Strength sharpen{{{{2, 0.75}, {64, 0.25}}}};  ///< An unsharp mask on luma.
  Strength undistort;  ///< The share of the way from `lens` to a pinhole with the same scale at its centre.

  std::shared_ptr<const Cube> cube_table;  ///< Null without a `cube_file`.
  double brightness = 0;                   ///< Added to luma, where 1 is white.
  double contrast = 1;                     ///< A factor on chroma, and on luma about its middle.
  double saturation = 1;                   ///< A factor on chroma.
  double hue_deg = 0;                      ///< Turns all hues from Cb towards Cr, in degrees.
  bool monochrome = false;                 ///< Takes all colour away.
  YuvEncoding encoding;                    ///< Of the NV12 pictures.
  std::optional<Crop> crop;                ///< Taken after undistorting, and before flipping.
  bool flip_horizontal = false;            ///< Swaps left and right.
  bool flip_vertical = false;              ///< Swaps top and bottom.

  std::shared_ptr<const Lens> lens;  ///< The camera's. Null if the rig gives none.

  /// Whether pixels end up in other places than they had in the frame.
  [[nodiscard]] bool warps() const {
    return full && (crop || flip_horizontal || flip_vertical || !undistort.by_gain.empty());
  }
  /// How many times full scale a companded frame holds; 1 for a linear one.
  [[nodiscard]] double companded_reach() const {
    return full && !decompand.empty() ? std::max(1.0, decompand.at(1)) : 1;
  }
  /// The format of the pictures made from frames of a format, with `crop` and `encoding`.
  [[nodiscard]] ImageFormat picture_format(const ImageFormat& input) const;
};

/// The variance of a pixel is shot · signal + read, with the signal as a share of the range above black.
struct NoiseModel {
  double shot = 1e-4;  ///< The variance that a signal of 1 adds.
  double read = 1e-7;  ///< The variance in the dark.
};

/// What the full pipeline needs for one raw frame.
struct Stages {
  std::shared_ptr<const StageSettings> settings;  ///< Never null.
  /// The column and row of each defective pixel that the tuning lists, in reading order. May be null.
  std::shared_ptr<const std::vector<std::array<int, 2>>> listed_defects;
  double gain = 1;      ///< Analogue times digital gain, as a factor. It chooses each stage's strength.
  NoiseModel noise;     ///< At the frame's analogue gain.
  double exposure = 1;  ///< The frame's total exposure. Only its ratio to that of other frames has a meaning.

  /// A stage's strength for this frame, as in `of(&StageSettings::sharpen)`.
  [[nodiscard]] float of(Strength StageSettings::*stage) const { return (*settings.*stage).at(gain); }
};

}  // namespace chorus
#pragma GCC visibility pop
