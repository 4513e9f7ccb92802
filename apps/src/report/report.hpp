#pragma once

#include "apps/src/report/history.hpp"
#include "chorus/group/engine.hpp"

namespace chorus {

/// A stitched view of the last pictures, and their seam.
struct MeasuredView {
  Image view;
  std::optional<Seam> seam;
};

/// One page that needs no other file.
[[nodiscard]] std::string report_page(const Engine& engine, const Group& group, const History& history,
                                      const MeasuredView& alone, const MeasuredView& together);

}  // namespace chorus
