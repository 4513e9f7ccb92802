#include "group/src/actors/frame_counter.hpp"

#include "core/internal/base/median.hpp"
#include "core/internal/base/notices.hpp"

namespace chorus {

void FrameCounter::drop(std::size_t camera, Loss loss, int frames) {
  if (frames > 0) {
    status_.cameras[camera].captured += frames;
    status_.cameras[camera].dropped[loss] += frames;
    first_loss_ = first_loss_.value_or(std::pair{camera, loss});
  }
}

void FrameCounter::count(FrameSet& set) {
  ++status_.sets;
  for (std::size_t camera = 0; camera < set.cameras.size(); ++camera) {
    const CameraFrame& frame = set.cameras[camera];
    if (!frame.loss) {
      ++status_.cameras[camera].captured;
      ++status_.cameras[camera].delivered;
    } else if (frame.arrived || frame.loss == Loss::gap) {
      drop(camera, *frame.loss);
    }
    const bool silent = frame.loss == Loss::no_frame || (silent_[camera] && !frame.arrived);
    if (silent != silent_[camera]) {
      set.notices.push_back({camera, std::string(silent ? late_notice : back_notice)});
    }
    if (frame.loss == Loss::clock_drift) {
      set.notices.push_back({camera, "has a clock that drifts: it has fallen a whole frame behind the group"});
    }
    if (frame.loss == Loss::no_frame || frame.loss == Loss::clock_drift || frame.loss == Loss::ended) {
      first_loss_ = first_loss_.value_or(std::pair{camera, *frame.loss});
    }
    silent_[camera] = silent;
  }
}

std::shared_ptr<void> FrameCounter::time_controls(Time since) {
  static constexpr std::size_t kept = 1024;
  return {nullptr, [delays = delays_, since](void* /*nothing*/) {
            const std::scoped_lock lock(delays->mutex);
            delays->recent.resize(std::min(kept, delays->count + 1));
            delays->recent[delays->count++ % kept] = std::chrono::steady_clock::now() - since;
          }};
}

GroupStatus FrameCounter::status() const {
  GroupStatus status = status_;
  std::unique_lock lock(delays_->mutex);
  std::vector<Duration> delays = delays_->recent;
  lock.unlock();
  if (!delays.empty()) {
    status.median_control_delay = median(delays);
    status.p99_control_delay = quantile(delays, 0.99);
  }
  return status;
}

}  // namespace chorus
