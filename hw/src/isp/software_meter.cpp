#include "hw/src/isp/software_meter.hpp"

#include <fmt/format.h>

#include "chorus/core/error.hpp"
#include "chorus/hw/meter.hpp"
#include "core/internal/base/image_checks.hpp"
#include "core/internal/base/raw_rows.hpp"
#include "hw/src/isp/focus_statistics.hpp"
#include "hw/src/isp/histogram.hpp"
#include "hw/src/isp/pipeline.hpp"
#include "hw/src/isp/zone_sampling.hpp"
#include "hw/src/stages/hdr_merge.hpp"
#include "hw/src/stages/mosaic_stages.hpp"

namespace chorus {
namespace {

void check_measurable(const Image& frame) {
  require_mapped(frame);
  if (const auto rule = broken_rule(frame.format())) {
    throw Error(fmt::format("cannot measure a frame of {}: {}", to_string(frame.format()), *rule));
  }
}

void check_grids(Size grid, Size focus_grid) {
  if (grid.width < 1 || grid.height < 1) {
    throw Error(
        fmt::format("cannot measure a grid of {}×{} zones: each side must be at least 1", grid.width, grid.height));
  }
  if (focus_grid.width < 0 || focus_grid.height < 0) {
    throw Error(fmt::format("cannot measure a focus grid of {}×{} zones: no side may be negative", focus_grid.width,
                            focus_grid.height));
  }
}

void sample_all_zones(const Image& frame, const IspParameters& parameters, int exposure, Size grid,
                      std::span<Zone> zones) {
  sample_zones({frame, parameters, grid, {0, grid.width}, {0, grid.height}, zones, exposure});
}

/// Calls `body` with the first row of every sample of a frame, from the top down.
template <typename Body>
void for_each_sample(const ImageFormat& format, Size grid, const Body& body) {
  for (int zone_row = 0; zone_row < grid.height; ++zone_row) {
    const SampledRows rows(format, zone_row, grid.height);
    for (int sample = 0; sample < rows.count(); ++sample) {
      body(rows[sample]);
    }
  }
}

/// Counts evenly spread quads of the shortest exposure. It takes them from the sampled rows, which are in the cache.
void sample_histogram(const Image& frame, const IspParameters& parameters, Statistics& statistics) {
  const ImageFormat& format = frame.format();
  const AlignedLevels levels(parameters, format.bits);
  const Size spacing = histogram_spacing(format.size);
  const int exposure = format.exposures - 1;
  RawRows rows(frame);
  int next_row = spacing.height / 2;
  for_each_sample(format, statistics.grid, [&](int y) {
    if (y / 2 >= next_row) {
      next_row += spacing.height;
      count_quads(format, {rows(exposure, y), rows(exposure, y + 1)}, levels, {0, format.size.width / 2},
                  statistics.histogram);
    }
  });
}

}  // namespace

void SoftwareMeter::measure(const Image& frame, const IspParameters& parameters, Statistics& statistics) {
  check_measurable(frame);
  check_grids(statistics.grid, statistics.focus_grid);
  statistics.zones.resize(statistics.grid.area());
  statistics.focus.assign(statistics.focus_grid.area(), {});
  statistics.histogram.fill(0);
  if (frame.format().layout != PixelLayout::bayer) {
    sample_all_zones(frame, parameters, 0, statistics.grid, statistics.zones);
    return;
  }
  if (parameters.stages && !parameters.stages->settings->decompand.empty()) {
    measure_companded(frame, parameters, statistics);
  } else {
    measure_exposures(frame, parameters, statistics);
  }
  if (!statistics.focus.empty()) {
    workers_->for_stripes(statistics.focus_grid.height,
                          [&](int first, int end) { measure_focus(frame, parameters, first, end, statistics); });
  }
}

void SoftwareMeter::measure_exposures(const Image& frame, const IspParameters& parameters, Statistics& statistics) {
  sample_all_zones(frame, parameters, 0, statistics.grid, statistics.zones);
  float ratio = 1;
  for (int exposure = 1; exposure < frame.format().exposures; ++exposure) {
    shorter_zones_.resize(statistics.zones.size());
    sample_all_zones(frame, parameters, exposure, statistics.grid, shorter_zones_);
    ratio *= parameters.hdr_ratios[exposure - 1];
    merge_zones(statistics.zones, shorter_zones_, ratio);
  }
  sample_histogram(frame, parameters, statistics);
}

// As in the pipeline, a frame that is companded beyond white becomes a long and a short exposure.
void SoftwareMeter::measure_companded(const Image& frame, const IspParameters& parameters, Statistics& statistics) {
  const int bits = frame.format().bits;
  const bool split = parameters.stages->settings->companded_reach() > 1;
  const ImageFormat format = working_format(frame.format(), *parameters.stages->settings);
  update_decompanding(parameters, bits);
  RawRows rows(frame);
  Image& linear = *ensure_format(decompanded_, format);
  for (int exposure = 0; exposure < format.exposures; ++exposure) {
    const Short* table = decompanding_.tables[split ? exposure : 0].data();
    for_each_sample(format, statistics.grid, [&](int top) {
      for (const int y : {top, top + 1}) {
        decompand_row(rows(split ? 0 : exposure, y), bits, format.size.width, table,
                      reinterpret_cast<Short*>(linear.plane_row(exposure, y)));
      }
    });
  }
  measure_exposures(linear, with_working_levels(parameters, bits), statistics);
}

void SoftwareMeter::update_decompanding(const IspParameters& parameters, int bits) {
  const StageSettings& settings = *parameters.stages->settings;
  if (decompanding_.curve.points == settings.decompand.points && decompanding_.bits == bits &&
      decompanding_.black_level == parameters.black_level && decompanding_.white_level == parameters.white_level) {
    return;
  }
  const MosaicLevels levels = working_levels(parameters, bits);
  decompanding_ = {settings.decompand,
                   parameters.black_level,
                   parameters.white_level,
                   bits,
                   {decompanding_table(settings.decompand, levels, bits, 1),
                    decompanding_table(settings.decompand, levels, bits, settings.companded_reach())}};
}

std::unique_ptr<Meter> open_software_meter() {
  return std::make_unique<SoftwareMeter>(std::make_shared<const Workers>(1));
}

Statistics measure_frame(const Image& frame, const IspParameters& parameters, Size grid, Size focus_grid) {
  Statistics statistics{.grid = grid, .focus_grid = focus_grid};
  open_software_meter()->measure(frame, parameters, statistics);
  return statistics;
}

}  // namespace chorus
