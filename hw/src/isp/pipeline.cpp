#include "hw/src/isp/pipeline.hpp"

#include "hw/src/isp/stripe.hpp"
#include "hw/src/stages/hdr_merge.hpp"
#include "hw/src/stages/mosaic_chain.hpp"

namespace chorus {
namespace {

std::vector<MosaicStage> mosaic_stages(const Stages& stages, const MosaicLevels& levels, BayerOrder order) {
  std::vector<MosaicStage> chosen;
  if (const float strength = stages.of(&StageSettings::defects); strength > 0) {
    if (stages.listed_defects && !stages.listed_defects->empty()) {
      chosen.push_back(correct_listed_defects(*stages.listed_defects));
    }
    chosen.push_back(correct_defects(levels, strength));
  }
  if (const float strength = stages.of(&StageSettings::green_balance); strength > 0 && order != BayerOrder::mono) {
    chosen.push_back(balance_greens(levels, order, strength));
  }
  if (const float strength = stages.of(&StageSettings::denoise); strength > 0) {
    chosen.push_back(denoise_mosaic(levels, strength));
  }
  return chosen;
}

}  // namespace

const std::shared_ptr<Image>& ensure_format(std::shared_ptr<Image>& image, const ImageFormat& format) {
  if (!image || image->format() != format) {
    image = std::make_shared<Image>(format);
  }
  return image;
}

void run_kernel(const Workers& workers, const IspJob& job, int exposure) {
  // Below this, waking a thread costs more than it saves.
  constexpr std::size_t least_shared_pixels = 50'000;
  if (!job.picture && !job.statistics_wanted) {
    return;
  }
  const auto kernel = job.input->format().layout == PixelLayout::bayer ? develop_raw : correct_processed;
  const int zone_rows = job.statistics->grid.height;
  if (job.input->size().area() < least_shared_pixels) {
    kernel({job, 0, zone_rows, exposure});
  } else {
    workers.for_stripes(zone_rows, [&](int first, int end) { kernel({job, first, end, exposure}); });
  }
}

void Pipeline::run_mosaic_stages(IspJob& job, const Stages& stages) {
  const Image& frame = *job.input;
  MosaicLevels levels = working_levels(job.parameters, frame.format().bits);
  const PointCurve& companding = stages.settings->decompand;
  const float temporal_strength = stages.of(&StageSettings::temporal_denoise);
  const ImageFormat format = working_format(frame.format(), *stages.settings);
  if (companding.empty() && temporal_strength == 0 && mosaic_stages(stages, levels, format.bayer).empty()) {
    cleaned_exposure_ = 0;
    return;
  }
  const double reach = stages.settings->companded_reach();
  const bool has_history = temporal_strength > 0 && cleaned_exposure_ > 0 && cleaned_->format() == format;
  Image& cleaned = *ensure_format(cleaned_, format);
  for (int exposure = 0; exposure < format.exposures; ++exposure) {
    const double shorter = exposure > 0 ? reach : 1;
    levels.noise = {stages.noise.shot / shorter, stages.noise.read / (shorter * shorter)};
    const std::vector<MosaicStage> chosen = mosaic_stages(stages, levels, format.bayer);
    const std::vector<Short> table = companding.empty()
                                         ? std::vector<Short>()
                                         : decompanding_table(companding, levels, frame.format().bits, shorter);
    workers_.for_stripes(format.size.height, [&](int first, int end) {
      MosaicChain chain(frame, reach > 1 ? 0 : exposure, table, chosen);
      for (int y = first; y < end; ++y) {
        auto* out = reinterpret_cast<Short*>(cleaned.plane_row(exposure, y));
        if (has_history) {
          denoise_over_time(levels, temporal_strength, static_cast<float>(stages.exposure / cleaned_exposure_),
                            chain.row(y), out);
        } else {
          std::ranges::copy(chain.row(y), out);
        }
      }
    });
  }
  cleaned_exposure_ = stages.exposure;
  job.parameters = with_working_levels(job.parameters, frame.format().bits);
  job.input = cleaned_;
}

void Pipeline::measure_exposures(const IspJob& job) {
  const ImageFormat format = job.input->format();
  IspJob measuring = job;
  measuring.picture = nullptr;
  run_kernel(workers_, measuring);
  measuring.statistics = spare_statistics_;
  float ratio = 1;
  for (int exposure = 1; exposure < format.exposures; ++exposure) {
    *spare_statistics_ = *job.statistics;
    spare_statistics_->histogram.fill(0);
    run_kernel(workers_, measuring, exposure);
    ratio *= job.parameters.hdr_ratios[exposure - 1];
    merge_zones(job.statistics->zones, spare_statistics_->zones, ratio);
    job.statistics->histogram = spare_statistics_->histogram;
  }
}

void Pipeline::merge_hdr(IspJob& job) {
  const ImageFormat format = job.input->format();
  if (job.statistics_wanted) {
    measure_exposures(job);
  }
  Image& merged = *ensure_format(merged_, {PixelLayout::bayer, format.size, 16, format.bayer});
  if (job.picture) {
    workers_.for_stripes(format.size.height / 2,
                         [&](int first, int end) { merge_exposures(*job.input, job.parameters, first, end, merged); });
  }
  job.input = merged_;
  job.statistics_wanted = false;
  // The merge has applied black level and gains already.
  job.parameters = {
      .colour_matrix = job.parameters.colour_matrix, .tone = job.parameters.tone, .stages = job.parameters.stages};
}

std::vector<PictureStage> Pipeline::picture_stages(const Stages& stages, Size frame) {
  const StageSettings& settings = *stages.settings;
  std::vector<PictureStage> chosen;
  if (const float strength = stages.of(&StageSettings::cube); strength > 0 && settings.cube_table) {
    chosen.push_back(look_up_cube(*settings.cube_table, strength));
  }
  for (const auto& [stage, make] :
       {std::pair{&StageSettings::luma_denoise, &denoise_luma},
        std::pair{&StageSettings::chroma_denoise, &denoise_chroma}, std::pair{&StageSettings::sharpen, &sharpen}}) {
    if (const float strength = stages.of(stage); strength > 0) {
      chosen.push_back(make(strength));
    }
  }
  if (PictureStage stage = adjust(settings)) {
    chosen.push_back(std::move(stage));
  }
  if (settings.warps()) {
    chosen.push_back(warp_.stage(settings, stages.of(&StageSettings::undistort), frame));
  }
  return chosen;
}

void Pipeline::run(IspJob job) {
  const std::shared_ptr<const Stages> stages = job.parameters.stages;
  const std::shared_ptr<Image> picture = job.picture;
  const ImageFormat intermediate = picture_format(job.input->format());
  if (stages) {
    run_mosaic_stages(job, *stages);
  }
  if (job.input->format().exposures > 1) {
    merge_hdr(job);
  }
  const std::vector<PictureStage> after =
      stages && picture ? picture_stages(*stages, intermediate.size) : std::vector<PictureStage>();
  const auto target = [&](std::size_t step) {
    return step == after.size() ? picture : ensure_format(intermediates_[step % 2], intermediate);
  };
  job.picture = target(0);
  run_kernel(workers_, job);
  for (std::size_t step = 0; step < after.size(); ++step) {
    const Image& in = *target(step);
    Image& out = *target(step + 1);
    workers_.for_stripes(out.size().height / 2, [&](int first, int end) {
      for (int pair = first; pair < end; ++pair) {
        after[step](in, 2 * pair, out);
      }
    });
  }
}

}  // namespace chorus
