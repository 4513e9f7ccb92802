#pragma once

#include "apps/src/report/history.hpp"
#include "chorus/group/engine.hpp"

namespace chorus {

/// A stitched view of the last pictures, and their seam.
struct Rendition {
  Image view;
  std::optional<Seam> seam;
};

/// One page that needs no other file.
[[nodiscard]] std::string report_page(const Engine& engine, const Group& group, const History& history,
                                      const Rendition& alone, const Rendition& together);

}  // namespace chorus
