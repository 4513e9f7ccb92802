#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "chorus/core/values.hpp"

#pragma GCC visibility push(default)
namespace chorus {

/// What one camera is promised on an ISP.
struct CameraBudget {
  std::string group;
  std::string camera;
  bool split = false;        ///< The camera's frames are shared with a second ISP, left and right.
  double share = 1;          ///< Of its frames that are processed; below 1 where the ISP sheds.
  Duration worst_latency{};  ///< From a frame's arrival to the end of its job.
};

/// What an ISP is asked for, worked out before anything runs.
struct IspBudget {
  std::string name;
  double megapixels_per_second = 0;
  double load = 0;  ///< The share of its time that all frames would take, before any is shed.
  Duration worst_latency{};
  std::uint64_t buffer_bytes = 0;  ///< The frame buffers of its cameras, in and out.
  std::vector<CameraBudget> cameras;
};

struct IspJobRecord {
  std::size_t camera = 0;  ///< An index into `IspBudget::cameras`.
  std::int64_t set = 0;
  Time arrival;
  Time start;
  Time end;
  Time deadline;
};

/// What an ISP has done.
struct IspUsage {
  std::int64_t jobs = 0;
  std::int64_t deadline_misses = 0;
  double utilisation = 0;  ///< The share of time that it was busy, over the frame periods that it served.
  Duration worst_latency{};
  std::vector<IspJobRecord> timeline;  ///< The most recent jobs, oldest first.
};

}  // namespace chorus
#pragma GCC visibility pop
