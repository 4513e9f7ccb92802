#include "hw/src/isp/software_isp.hpp"

#include "chorus/hw/devices.hpp"
#include "chorus/hw/pictures.hpp"
#include "hw/src/isp/focus_statistics.hpp"

namespace chorus {

// Stages reach across the cut, a warp by any distance. So each half develops all of the frame, and keeps its columns.
void SoftwareIsp::run_on_part(const IspJob& job) {
  Statistics& statistics = *job.statistics;
  const Size grid = statistics.grid;
  whole_statistics_->grid = grid;
  whole_statistics_->zones.resize(grid.area());
  whole_statistics_->histogram.fill(0);
  pipeline_.run({job.input, job.parameters, job.picture ? provide(whole_picture_, job.picture->format()) : nullptr,
                 whole_statistics_, 0, grid.width});
  for (int y = 0; y < grid.height; ++y) {
    const std::size_t first = grid.index(job.first_zone_column, y);
    std::copy_n(&whole_statistics_->zones[first], job.end_zone_column - job.first_zone_column,
                &statistics.zones[first]);
  }
  if (job.first_zone_column == 0) {
    statistics.histogram = whole_statistics_->histogram;
  }
  for (int y = 0; job.picture && y < job.picture->format().rows(); ++y) {
    const int left = zone_edge(job.first_zone_column, grid.width, job.picture->size().width);
    const int right = zone_edge(job.end_zone_column, grid.width, job.picture->size().width);
    std::copy_n(whole_picture_->row(y) + left, right - left, job.picture->row(y) + left);
  }
}

void SoftwareIsp::process(const IspJob& job, std::function<void()> done) {
  const ImageFormat& format = job.input->format();
  const bool raw = format.layout == PixelLayout::bayer;
  if (!raw || (!job.parameters.stages && format.exposures == 1)) {
    run_kernel(*workers_, job);
  } else if (job.end_zone_column - job.first_zone_column == job.statistics->grid.width) {
    pipeline_.run(job);
  } else {
    run_on_part(job);
  }
  if (raw && job.first_zone_column == 0 && !job.statistics->focus.empty()) {
    workers_->for_stripes(job.statistics->focus_grid.height, [&](int first, int end) {
      measure_focus(*job.input, job.parameters, first, end, *job.statistics);
    });
  }
  done();
}

std::unique_ptr<Isp> open_software_isp(int threads) {
  return std::make_unique<SoftwareIsp>(std::make_shared<const Workers>(threads));
}

Image develop(const Image& frame, const IspParameters& parameters) {
  const ImageFormat format =
      parameters.stages ? parameters.stages->settings->picture_format(frame.format()) : picture_format(frame.format());
  const IspJob job{{std::shared_ptr<void>(), &frame},
                   parameters,
                   std::make_shared<Image>(format),
                   std::make_shared<Statistics>(Statistics{{1, 1}, {Zone{}}}),
                   0,
                   1};
  SoftwareIsp(std::make_shared<const Workers>(1)).process(job, [] {});
  return std::move(*job.picture);
}

}  // namespace chorus
