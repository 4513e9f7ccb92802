#include "apps/src/report/svg.hpp"

#include <limits>

#include <fmt/core.h>

#include "hw/internal/canvas.hpp"

namespace chorus {
namespace {

constexpr double width = 1100;
constexpr double axis_height = 24;

/// Takes values to pixels along one axis.
struct Scale {
  double low;
  double high;
  double from;
  double to;

  [[nodiscard]] double operator()(double value) const { return std::lerp(from, to, (value - low) / (high - low)); }

  [[nodiscard]] std::vector<double> ticks(int about) const {
    const double rough = (high - low) / about;
    const double decade = std::pow(10, std::floor(std::log10(rough)));
    const double step = decade * (rough > 5 * decade ? 10 : rough > 2 * decade ? 5 : 2);
    std::vector<double> values;
    for (auto tick = std::llround(std::ceil(low / step)); static_cast<double>(tick) * step <= high; ++tick) {
      values.push_back(static_cast<double>(tick) * step);
    }
    return values;
  }
};

std::string open_with_time_axis(const Scale& time, double height, std::string_view unit) {
  std::string svg = fmt::format(R"(<svg viewBox="0 0 {} {}" role="img">)", width, height + axis_height);
  for (const double tick : time.ticks(12)) {
    svg += fmt::format(
        R"(<line x1="{0:.1f}" x2="{0:.1f}" y2="{1}"/><text x="{0:.1f}" y="{2}" text-anchor="middle">{3:g} {4}</text>)",
        time(tick), height, height + 16, tick, unit);
  }
  return svg;
}

}  // namespace

std::string escaped(std::string_view text) {
  std::string safe;
  for (const char letter : text) {
    const bool special = std::string_view("<>&\"'").find(letter) != std::string_view::npos;
    safe += special ? fmt::format("&#{};", static_cast<int>(letter)) : std::string(1, letter);
  }
  return safe;
}

std::string css_colour(Rgb colour) {
  return fmt::format("#{:02x}{:02x}{:02x}", srgb_code(colour.r), srgb_code(colour.g), srgb_code(colour.b));
}

std::string plot(std::span<const double> seconds, std::span<const PlotLine> lines, double least_span) {
  constexpr double height = 170;
  double low = std::numeric_limits<double>::max();
  double high = -low;
  for (const PlotLine& line : lines) {
    for (const auto& value : line.values) {
      low = std::min(low, value.value_or(low));
      high = std::max(high, value.value_or(high));
    }
  }
  if (low > high) {
    return "<p>Nothing was measured.</p>";
  }
  const double margin = std::max(0.06 * (high - low), (least_span - high + low) / 2);
  const Scale time{seconds.front(), std::max(seconds.back(), seconds.front() + 0.01), 50, width - 24};
  const Scale level{low - margin, high + margin, height, 8};
  std::string svg = open_with_time_axis(time, height, "s");
  for (const double tick : level.ticks(6)) {
    svg += fmt::format(
        R"(<line x1="{0}" x2="{1}" y1="{2:.1f}" y2="{2:.1f}"/><text x="{0}" y="{2:.1f}" dx="-8" dy="4" text-anchor="end">{3:g}</text>)",
        time.from, time.to, level(tick), tick);
  }
  for (const PlotLine& line : lines) {
    svg += fmt::format(R"(<path stroke="{}"{} d=")", css_colour(line.colour),
                       line.dashed ? R"( stroke-dasharray="5 5")" : "");
    for (std::size_t i = 0; i < seconds.size(); ++i) {
      if (const auto& value = line.values[i]) {
        const bool joined = i > 0 && line.values[i - 1];
        svg +=
            fmt::format("{}{:.1f} {:.1f}{}", joined ? "L" : "M", time(seconds[i]), level(*value), joined ? "" : "h0");
      }
    }
    svg += R"("/>)";
  }
  return svg + "</svg>";
}

std::string timeline(const IspBudget& budget, const IspUsage& usage) {
  constexpr std::size_t jobs_per_camera = 6;
  constexpr double row = 22;
  if (usage.timeline.empty()) {
    return "<p>It had no job.</p>";
  }
  const auto jobs =
      std::span(usage.timeline).last(std::min(usage.timeline.size(), jobs_per_camera * budget.cameras.size()));
  const Time origin = std::ranges::min(jobs, {}, &IspJobRecord::arrival).arrival;
  const auto milliseconds = [&](Time time) { return to_seconds(time - origin) * 1000; };
  const Scale time{0, milliseconds(jobs.back().end) + 0.01, 110, width - 24};
  std::string svg = open_with_time_axis(time, row * static_cast<double>(budget.cameras.size()), "ms");
  for (std::size_t camera = 0; camera < budget.cameras.size(); ++camera) {
    svg += fmt::format(R"(<text y="{}">{}</text>)", row * static_cast<double>(camera) + 15,
                       escaped(budget.cameras[camera].camera));
  }
  for (const IspJobRecord& job : jobs) {
    const auto bar = [&](Time from, Time to, double thickness) {
      return fmt::format(
          R"(<rect x="{:.1f}" y="{}" width="{:.1f}" height="{}" fill="{}"><title>set {}: {:.2f} ms</title></rect>)",
          time(milliseconds(from)), row * (static_cast<double>(job.camera) + 0.5) - thickness / 2,
          time(milliseconds(to)) - time(milliseconds(from)), thickness, css_colour(camera_colour(job.camera)), job.set,
          to_seconds(to - from) * 1000);
    };
    svg += bar(job.arrival, job.start, 2) + bar(job.start, job.end, 16);
  }
  return svg + "</svg>";
}

}  // namespace chorus
