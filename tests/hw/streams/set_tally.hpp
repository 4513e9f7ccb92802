#pragma once

#include <algorithm>
#include <map>
#include <string>
#include <vector>

#include "chorus/core/frame_set.hpp"

namespace chorus::test {

/// What one camera had in the sets of a run.
struct CameraTally {
  int delivered = 0;
  std::map<Loss, int> losses;
  std::vector<std::string> notices;

  void add(const FrameSet& set, std::size_t camera) {
    if (const auto loss = set.cameras[camera].loss) {
      ++losses[*loss];
    } else {
      ++delivered;
    }
    for (const Notice& notice : set.notices) {
      if (notice.camera == camera) {
        notices.push_back(notice.text);
      }
    }
  }

  [[nodiscard]] int lost_as(Loss loss) const { return losses.contains(loss) ? losses.at(loss) : 0; }

  [[nodiscard]] int notices_with(std::string_view words) const {
    return static_cast<int>(std::ranges::count_if(
        notices, [&](const std::string& notice) { return notice.find(words) != std::string::npos; }));
  }

  [[nodiscard]] std::string text() const {
    std::string all = std::to_string(delivered) + " delivered";
    for (const auto& [loss, sets] : losses) {
      all += ", " + std::to_string(sets) + " " + std::string(to_string(loss));
    }
    for (const std::string& notice : notices) {
      all += "; " + notice;
    }
    return all;
  }
};

}  // namespace chorus::test
