#include "sync/internal/isp_spec.hpp"

#include <algorithm>

namespace chorus {

Size IspSpec::zones_for(Size frame) const {
  // A zone spans at least two Bayer cells each way.
  constexpr int least_zone_side = 4;
  return {std::clamp(frame.width / least_zone_side, 1, zones.width),
          std::clamp(frame.height / least_zone_side, 1, zones.height)};
}

void read_isp(Section& section, IspSpec& isp) {
  isp.grows = !section.number({"megapixels_per_second", "The pixel rate. If left out, it is raised until all fits."},
                              isp.megapixels_per_second, {0.001, 1e6});
  section.number({"context_switch_us", "The time to change from one camera to another."}, isp.context_switch_us,
                 {0, 1e6});
  section.integer({"max_inputs", "The most cameras that it can serve."}, isp.max_inputs, {1, 1024});
  section.integer({"max_width", "The widest frame. A wider one is split over two ISPs."}, isp.max_width, {16, 16384});
  section.size({"zones", "The grid of its statistics. Small frames get fewer zones."}, isp.zones, {2, 128});
  section.choice({"mode", "An `online` ISP is wired to one sensor and has no queue."}, isp.mode,
                 {{"offline", IspSpec::Mode::offline}, {"online", IspSpec::Mode::online}});
  section.choice({"overload", "Whether a rig that does not fit is refused, or loses frames by priority."}, isp.overload,
                 {{"refuse", IspSpec::Overload::refuse}, {"shed", IspSpec::Overload::shed}});
  section.choice({"pipeline", "The stages that raw frames go through."}, isp.pipeline,
                 {{"basic", IspSpec::Pipeline::basic}, {"full", IspSpec::Pipeline::full}});
}

}  // namespace chorus
