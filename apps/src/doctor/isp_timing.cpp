#include "apps/src/doctor/isp_timing.hpp"

#include <future>

#include "chorus/core/error.hpp"
#include "core/internal/base/median.hpp"

namespace chorus {
namespace {

Seconds time_of_job(Isp& isp, const IspJob& job) {
  const auto done = std::make_shared<std::promise<void>>();
  const auto start = std::chrono::steady_clock::now();
  isp.process(job, [done] { done->set_value(); });
  if (done->get_future().wait_for(std::chrono::seconds(5)) != std::future_status::ready) {
    isp.abort();
    throw Error("it does not answer");
  }
  return std::chrono::steady_clock::now() - start;
}

}  // namespace

double measure_isp_rate(Isp& isp, const CameraFrame& frame, bool with_statistics) {
  constexpr std::size_t most_jobs = 20;
  constexpr Seconds longest{2};
  const ImageFormat& format = frame.picture->format();
  std::vector<Image> own = isp.allocate_buffers({BufferRequest::Use::pictures, format, 1});
  const Size grid = frame.statistics ? frame.statistics->grid : Size{2, 2};
  const IspJob job{frame.input,
                   frame.parameters,
                   std::make_shared<Image>(own.empty() ? Image(format) : std::move(own.front())),
                   std::make_shared<Statistics>(Statistics{grid, std::vector<Zone>(grid.area())}),
                   0,
                   grid.width,
                   with_statistics};
  // The first job sets the ISP up, and touches each buffer for the first time.
  time_of_job(isp, job);
  std::vector<Seconds> times;
  for (Seconds spent{}; times.size() < most_jobs && spent < longest; spent += times.back()) {
    times.push_back(time_of_job(isp, job));
  }
  const ImageFormat& input = frame.input->format();
  return 1e-6 * static_cast<double>(input.size.area()) * input.exposures / quantile(times, 0.9).count();
}

}  // namespace chorus
