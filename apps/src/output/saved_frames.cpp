#include "apps/src/output/saved_frames.hpp"

#include <fmt/core.h>
#include <sys/resource.h>
#include <unistd.h>

#include "chorus/hw/pictures.hpp"
#include "core/internal/base/files.hpp"

namespace chorus {
namespace {

// Encoding is steady work, so a longer queue would only hold more memory.
constexpr std::size_t pictures_in_queue = 4;

// Ten times what a desktop takes, so that encoding a huge picture does not count as a blocked disk.
constexpr Seconds encoding_time_per_pixel{1e-6};

// On the real clock, encoding must not take the CPU from the ISP.
void lower_thread_priority() {
  constexpr int background_niceness = 10;
  setpriority(PRIO_PROCESS, static_cast<id_t>(gettid()), background_niceness);
}

}  // namespace

SavedFrames::SavedFrames(std::filesystem::path folder, WhenBehind when_behind)
    : folder_(std::move(folder)), queue_({folder_.string(), "pictures", pictures_in_queue, when_behind}) {
  queue_.push(
      [target = folder_, when_behind] {
        if (when_behind == WhenBehind::drop) {
          lower_thread_priority();
        }
        make_folder(target);
      },
      disk_stall_timeout);
}

void SavedFrames::add(std::int64_t set, const Image& picture) {
  if (queue_.admit()) {
    // The job has a copy, because the group needs its buffer back.
    queue_.push([path = folder_ / fmt::format("{:06}.png", set), copy = picture] { write_png(path, copy); },
                disk_stall_timeout + encoding_time_per_pixel * static_cast<double>(picture.size().area()));
  }
}

}  // namespace chorus
