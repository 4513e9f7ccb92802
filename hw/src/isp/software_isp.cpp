#include "hw/src/isp/software_isp.hpp"

#include <fmt/format.h>

#include "chorus/core/error.hpp"
#include "chorus/hw/devices.hpp"
#include "chorus/hw/pictures.hpp"
#include "core/internal/base/image_checks.hpp"
#include "hw/src/isp/focus_statistics.hpp"

namespace chorus {
namespace {

ImageFormat picture_format_for(const Image& frame, const IspParameters& parameters) {
  return parameters.stages ? parameters.stages->settings->picture_format(frame.format())
                           : picture_format(frame.format());
}

/// Throws unless the kernels would stay within the job's buffers, which may be a third party's.
void check_buffers(const IspJob& job) {
  const ImageFormat& frame = job.input->format();
  require_mapped(*job.input);
  if (const auto rule = frame.is_yuv() ? broken_rule(frame) : std::nullopt) {
    throw Error(fmt::format("the software ISP cannot take a frame of {}: {}", to_string(frame), *rule));
  }
  if (!job.picture) {
    return;
  }
  require_mapped(*job.picture);
  const ImageFormat made = picture_format_for(*job.input, job.parameters);
  const ImageFormat& wanted = job.picture->format();
  if (made.layout != wanted.layout || made.size != wanted.size ||
      (frame.is_yuv() && made.encoding != wanted.encoding)) {
    throw Error(fmt::format("the software ISP cannot make a picture of {} from a frame of {}", to_string(wanted),
                            to_string(frame)));
  }
}

}  // namespace

// Stages read across the cut between the parts, and a warp from any distance. So each part develops the whole frame,
// and keeps its own columns.
void SoftwareIsp::run_on_part(const IspJob& job) {
  Statistics& statistics = *job.statistics;
  const Size grid = statistics.grid;
  whole_statistics_->grid = grid;
  whole_statistics_->zones.resize(grid.area());
  whole_statistics_->histogram.fill(0);
  pipeline_.run({job.input, job.parameters,
                 job.picture ? ensure_format(whole_picture_, job.picture->format()) : nullptr, whole_statistics_, 0,
                 grid.width, job.statistics_wanted});
  for (int y = 0; job.statistics_wanted && y < grid.height; ++y) {
    const std::size_t first = grid.index(job.first_zone_column, y);
    std::copy_n(&whole_statistics_->zones[first], job.end_zone_column - job.first_zone_column,
                &statistics.zones[first]);
  }
  if (job.statistics_wanted && job.first_zone_column == 0) {
    statistics.histogram = whole_statistics_->histogram;
  }
  for (int y = 0; job.picture && y < job.picture->format().rows(); ++y) {
    const int left = zone_edge(job.first_zone_column, grid.width, job.picture->size().width);
    const int right = zone_edge(job.end_zone_column, grid.width, job.picture->size().width);
    std::copy_n(whole_picture_->row(y) + left, right - left, job.picture->row(y) + left);
  }
}

void SoftwareIsp::process(const IspJob& job, std::function<void()> done) {
  check_buffers(job);
  const ImageFormat& format = job.input->format();
  const bool raw = format.layout == PixelLayout::bayer;
  if (!raw || (!job.parameters.stages && format.exposures == 1)) {
    run_kernel(*workers_, job);
  } else if (job.end_zone_column - job.first_zone_column == job.statistics->grid.width) {
    pipeline_.run(job);
  } else {
    run_on_part(job);
  }
  if (raw && job.statistics_wanted && job.first_zone_column == 0 && !job.statistics->focus.empty()) {
    workers_->for_stripes(job.statistics->focus_grid.height, [&](int first, int end) {
      measure_focus(*job.input, job.parameters, first, end, *job.statistics);
    });
  }
  done();
}

std::unique_ptr<Isp> open_software_isp(int threads, const ThreadOptions& options) {
  return std::make_unique<SoftwareIsp>(std::make_shared<const Workers>(threads, options));
}

Image develop(const Image& frame, const IspParameters& parameters) {
  const IspJob job{{std::shared_ptr<void>(), &frame},
                   parameters,
                   std::make_shared<Image>(picture_format_for(frame, parameters)),
                   std::make_shared<Statistics>(Statistics{{1, 1}, {Zone{}}}),
                   0,
                   1,
                   false};
  SoftwareIsp(std::make_shared<const Workers>(1)).process(job, [] {});
  return std::move(*job.picture);
}

}  // namespace chorus
