#include "hw/src/isp/software_isp.hpp"

#include "chorus/hw/pictures.hpp"
#include "hw/src/isp/stripe.hpp"

namespace chorus {

void SoftwareIsp::process(const IspJob& job, std::function<void()> done) {
  // Below this, waking a thread costs more than it saves.
  constexpr std::size_t least_shared_pixels = 50'000;
  const auto kernel = job.input->format().layout == PixelLayout::bayer ? develop_raw : correct_processed;
  const int zone_rows = job.statistics->grid.height;
  if (job.input->size().area() < least_shared_pixels) {
    kernel({job, 0, zone_rows});
  } else {
    workers_->for_stripes(zone_rows, [&](int first, int end) { kernel({job, first, end}); });
  }
  done();
}

Image develop(const Image& frame, const IspParameters& parameters) {
  const IspJob job{{std::shared_ptr<void>(), &frame},
                   parameters,
                   std::make_shared<Image>(picture_format(frame.format())),
                   std::make_shared<Statistics>(Statistics{{1, 1}, {Zone{}}}),
                   0,
                   1};
  SoftwareIsp(std::make_shared<const Workers>(1)).process(job, [] {});
  return std::move(*job.picture);
}

}  // namespace chorus
