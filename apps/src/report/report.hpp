#pragma once

#include "apps/src/report/history.hpp"
#include "chorus/group/engine.hpp"

namespace chorus {

/// A stitched view of the last pictures, and their seam.
struct MeasuredView {
  Image view;
  std::optional<Seam> seam;
};

struct ReportPictures {
  MeasuredView alone;
  MeasuredView together;
  std::vector<std::pair<std::string, Image>> views;  ///< Those that the rig asks for, with their names.
};

/// One page that needs no other file.
[[nodiscard]] std::string report_page(const Engine& engine, const Group& group, const History& history,
                                      const ReportPictures& pictures);

}  // namespace chorus
