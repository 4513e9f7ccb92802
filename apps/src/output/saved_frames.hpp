#pragma once

#include "apps/src/output/output_options.hpp"
#include "chorus/core/image.hpp"
#include "hw/internal/output_queue.hpp"

namespace chorus {

/// Every picture of one camera, as a PNG file for each set.
class SavedFrames {
 public:
  SavedFrames(std::filesystem::path folder, WhenBehind when_behind);

  void add(std::int64_t set, const Image& picture);
  void finish() { queue_.finish(); }
  void take_notices(std::vector<OutputNotice>& notices) { queue_.take_notices(notices); }

 private:
  std::filesystem::path folder_;
  OutputQueue queue_;
};

}  // namespace chorus
