#include "core/internal/rendering/stage_settings.hpp"

#include <fmt/format.h>

#include "chorus/core/isp.hpp"
#include "core/internal/base/files.hpp"
#include "core/internal/settings/value.hpp"
#include "core/src/colour/cube.hpp"

namespace chorus {
namespace {

void read_strength(Section& section, double most, Strength& strength) {
  enum class Mode { automatic, manual, bypass };
  Mode mode = section.has("strength") ? Mode::manual : Mode::automatic;
  section.choice({"mode", "Giving `strength` chooses `manual`."}, mode,
                 {{"auto", Mode::automatic}, {"manual", Mode::manual}, {"bypass", Mode::bypass}});
  double fixed = 1;
  section.number({"strength", "For `manual`. Only denoising and sharpening go above 1."}, fixed, {0, most});
  strength.by_gain.read(section, {"by_gain", "For `auto`: rows of gain and strength. By default the stage's own."},
                        {0.1, 1e6}, {0, most});
  if (mode == Mode::manual) {
    strength = Strength::fixed(fixed);
  } else if (mode == Mode::bypass) {
    strength = {};
  }
}

void read_strengths(Section& section, StageSettings& stages) {
  struct Entry {
    Key key;
    Strength& strength;
    double most = 1;
    Strength once_named = Strength::fixed(1);  ///< For a stage that is bypassed by default.
  };
  // Noise grows with the gain, so a denoiser's strength does too.
  const Strength with_noise{{{{1, 0.3}, {32, 1}}}};
  const Strength half = Strength::fixed(0.5);
  for (const Entry& entry : std::initializer_list<Entry>{
           {{"black_level", "A stage, also in `basic`: takes off `tuning.black_level`."}, stages.black_level},
           {{"shading", "A stage, also in `basic`: the tuning's mesh or radial shading."}, stages.shading},
           {{"colour_matrix", "A stage, also in `basic`."}, stages.colour_matrix},
           {{"gamma", "A stage, also in `basic`. Without it the output is linear."}, stages.gamma},
           {{"defects", "A stage: mends listed and detected pixels."}, stages.defects},
           {{"green_balance", "A stage, off until named: evens out the two greens."}, stages.green_balance},
           {{"hdr_motion", "A stage: takes what moves from one exposure alone."}, stages.hdr_motion},
           {{"denoise", "A stage: spatial, on raw pixels."}, stages.denoise, 2},
           {{"temporal_denoise", "A stage, off until named."}, stages.temporal_denoise, 1, with_noise},
           {{"demosaic", "A stage, on at any strength above 0. Without it the mosaic is shown in grey."},
            stages.demosaic},
           {{"global_tone", "A stage, off until named: raises all shadows."}, stages.global_tone, 1, half},
           {{"local_tone", "A stage: brightens dark regions."}, stages.local_tone},
           {{"dehaze", "A stage, off until named."}, stages.dehaze},
           {{"cube", "A stage, on once `cube_file` is given."}, stages.cube},
           {{"luma_denoise", "A stage, off until named."}, stages.luma_denoise, 2, with_noise},
           {{"chroma_denoise", "A stage, off until named."}, stages.chroma_denoise, 2, with_noise},
           {{"sharpen", "A stage."}, stages.sharpen, 2},
           {{"undistort", "A stage, off until named: makes straight lines straight, by `lens`."}, stages.undistort}}) {
    section.table(entry.key, [&](Section& s) {
      if (!s.describing()) {
        entry.strength = entry.strength.by_gain.empty() ? entry.once_named : entry.strength;
        read_strength(s, entry.most, entry.strength);
      }
    });
  }
  if (section.describing()) {
    section.table({"STAGE"}, [](Section& s) {
      Strength any;
      read_strength(s, 2, any);
    });
  }
}

void read_crop(Section& section, StageSettings& stages) {
  // The smallest frame that the ISP takes.
  constexpr int least_side = 8;
  std::vector<double> crop;
  if (section.numbers({"crop", "[x, y, width, height] in pixels."}, crop, {4, 4}, {0, 16384})) {
    stages.crop = {
        static_cast<int>(crop[0]), static_cast<int>(crop[1]), {static_cast<int>(crop[2]), static_cast<int>(crop[3])}};
    // NV12 has one colour for each two by two pixels, so the numbers must be even.
    if (std::min(crop[2], crop[3]) < least_side ||
        std::ranges::any_of(crop, [](double value) { return std::fmod(value, 2) != 0; })) {
      section.refuse("crop", "must have even numbers, and a size of at least 8×8");
    }
  }
}

void read_picture_keys(Section& section, StageSettings& stages) {
  section.number({"brightness", "Added to luma, where 1 is white."}, stages.brightness, {-1, 1});
  section.number({"contrast", "A factor about the middle of luma."}, stages.contrast, {0, 4});
  section.number({"saturation", "A factor on chroma."}, stages.saturation, {0, 4});
  section.number({"hue_deg", "Turns all hues."}, stages.hue_deg, {-180, 180});
  section.flag({"monochrome", "Takes all colour away."}, stages.monochrome);
  section.choice({"yuv_matrix", "Of the NV12 pictures."}, stages.encoding.bt601, {{"bt709", false}, {"bt601", true}});
  section.choice({"yuv_range", "The same."}, stages.encoding.limited, {{"full", false}, {"limited", true}});
  section.flag({"flip_horizontal", "Mirrors the picture."}, stages.flip_horizontal);
  section.flag({"flip_vertical", "Turns it upside down."}, stages.flip_vertical);
  read_crop(section, stages);
}

void read_decompanding(Section& section, StageSettings& stages) {
  if (stages.decompand.read(section,
                            {"decompand",
                             "For sensors that compress HDR themselves: rows of the signal above black, from 0 to 1, "
                             "and the linear light that it stands for, where 1 is an ordinary frame's white."},
                            {0, 1}, {0, 4096}) &&
      (stages.decompand.points.size() < 2 ||
       !std::ranges::is_sorted(stages.decompand.points, {}, [](const auto& point) { return point[1]; }))) {
    section.refuse("decompand", "must have two or more rows, and never fall");
  }
}

void read_cube_file(Section& section, StageSettings& stages) {
  std::filesystem::path path;
  if (section.path({"cube_file", "A 3D table in `.cube` format, for encoded RGB."}, path)) {
    load_or_refuse(section, "cube_file",
                   [&] { stages.cube_table = std::make_shared<const Cube>(parse_cube(read_text(path))); });
    stages.cube = Strength::fixed(1);
  }
}

}  // namespace

ImageFormat StageSettings::picture_format(const ImageFormat& input) const {
  ImageFormat format = chorus::picture_format(input);
  if (full && input.layout == PixelLayout::bayer) {
    format.size = crop ? crop->size : format.size;
    format.encoding = encoding;
  }
  return format;
}

void read_stages(Section& section, StageSettings& stages) {
  read_decompanding(section, stages);
  read_cube_file(section, stages);
  read_strengths(section, stages);
  if (stages.cube.at(1) > 0 && !section.has("cube_file")) {
    section.refuse("cube", "needs cube_file");
  }
  read_picture_keys(section, stages);
}

void check_stages(Section& camera, const StageSettings& stages, const ImageFormat& format) {
  if (stages.crop && (stages.crop->left + stages.crop->size.width > format.size.width ||
                      stages.crop->top + stages.crop->size.height > format.size.height)) {
    camera.refuse("stages", "has a crop that leaves the frame");
  }
  if (stages.undistort.at(1) > 0 && !stages.lens) {
    camera.refuse("stages", "has undistort, which needs a lens");
  }
  if (!stages.decompand.empty() && format.exposures > 1) {
    camera.refuse("stages", "has decompand, which is for frames that the sensor has merged, beside hdr_exposures");
  }
}

}  // namespace chorus
