#pragma once

#include "chorus/group/engine.hpp"
#include "group/internal/probe.hpp"

namespace chorus {

/// What was measured of one camera. A figure is absent if it does not apply, or could not be measured.
struct CameraFindings {
  FrameCounts counts;
  std::optional<double> fps;
  std::vector<std::string> notices;
  std::optional<Seconds> line_time;
  std::optional<ProbeResult> sensor;
  std::optional<double> isp_difference;  ///< The mean CIEDE2000 between a hardware ISP's picture and the software's.
  std::vector<std::string> failures;     ///< Why figures are missing. Each is a sentence that names the camera.
};

struct IspFindings {
  IspBudget budget;
  std::string hardware;                         ///< Empty for the software ISP.
  std::optional<double> megapixels_per_second;  ///< That of its slowest camera's slower jobs.
};

struct Findings {
  std::vector<CameraFindings> cameras;
  std::vector<IspFindings> isps;
};

}  // namespace chorus
