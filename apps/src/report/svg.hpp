#pragma once

#include <optional>
#include <span>
#include <string>

#include "chorus/sync/isp_report.hpp"

namespace chorus {

/// Users' text as it may stand in HTML or SVG.
[[nodiscard]] std::string escaped(std::string_view text);
[[nodiscard]] std::string css_colour(Rgb colour);

struct PlotLine {
  Rgb colour;
  bool dashed = false;
  std::vector<std::optional<double>> values;  ///< One for each time.
};

/// `least_span` keeps a steady value from being magnified into noise.
[[nodiscard]] std::string plot(std::span<const double> seconds, std::span<const PlotLine> lines, double least_span);

/// The last jobs of an ISP, a row for each camera: thin while waiting, thick while running.
[[nodiscard]] std::string timeline(const IspBudget& budget, const IspUsage& usage);

}  // namespace chorus
