#include "apps/src/report/report.hpp"

#include <boost/beast/core/detail/base64.hpp>
#include <fmt/core.h>

#include "apps/src/output/app_files.hpp"
#include "apps/src/output/tables.hpp"
#include "apps/src/report/svg.hpp"
#include "core/internal/base/text.hpp"
#include "hw/internal/canvas.hpp"
#include "hw/internal/codecs.hpp"

namespace chorus {
namespace {

std::string figure(std::string_view title, const MeasuredView& shown) {
  constexpr int jpeg_quality = 90;
  namespace base64 = boost::beast::detail::base64;
  const std::string jpeg = encode_jpeg(shown.view, jpeg_quality);
  std::string text(base64::encoded_size(jpeg.size()), '\0');
  base64::encode(text.data(), jpeg.data(), jpeg.size());
  return fmt::format(
      R"(<figure><img alt="{0}" src="data:image/jpeg;base64,{1}"><figcaption><b>{0}</b>{2}</figcaption></figure>)",
      escaped(title), text, shown.seam ? fmt::format(": median seam {:.2f}", shown.seam->median) : "");
}

std::string html_table(const Table& table) {
  std::string html = "<table>";
  for (const auto& row : table) {
    html += "<tr>";
    for (const std::string& cell : row) {
      html += fmt::format("<{0}>{1}</{0}>", &row == &table.front() ? "th" : "td", escaped(cell));
    }
    html += "</tr>";
  }
  return html + "</table>";
}

std::string section(std::string_view title, std::string_view explanation, std::string_view body) {
  return fmt::format("\n<h2>{}</h2><p>{}</p>{}", escaped(title), explanation, body);
}

std::string view_section(std::span<const std::pair<std::string, Image>> views) {
  std::string figures;
  for (const auto& [name, picture] : views) {
    figures += figure(name, {picture});
  }
  return views.empty() ? "" : section("Views", "", "<div class=\"pair\">" + figures + "</div>");
}

std::vector<double> times_of(const History& history) {
  std::vector<double> seconds;
  for (const History::Point& point : history.points()) {
    seconds.push_back(point.time);
  }
  return seconds;
}

std::string seam_section(const History& history) {
  const auto has_seam = [](const History::Point& point) { return point.seam.has_value(); };
  if (std::ranges::none_of(history.points(), has_seam)) {
    return "";
  }
  std::array curves{PlotLine{camera_colour(0)}, PlotLine{camera_colour(0), true}};
  for (const History::Point& point : history.points()) {
    curves[0].values.push_back(point.seam ? std::optional(point.seam->median) : std::nullopt);
    curves[1].values.push_back(point.seam ? std::optional(point.seam->p90) : std::nullopt);
  }
  return section("Seam",
                 "CIEDE2000 between overlapping cameras: the median, and dashed the 90th percentile. About 1 is the "
                 "least that can be seen.",
                 plot(times_of(history), curves, 1));
}

std::string camera_legend(const Rig& rig) {
  std::string html = R"(<p class="key">)";
  for (std::size_t camera = 0; camera < rig.cameras().size(); ++camera) {
    html += fmt::format(R"(<span><i style="background:{}"></i>{}</span> )", css_colour(camera_colour(camera)),
                        escaped(rig.cameras()[camera].name));
  }
  return html + "</p>";
}

using Quantity = double (*)(const History::CameraPoint&);

/// A line for each camera and quantity. All but the first quantity are dashed.
std::string camera_plot(const Rig& rig, const History& history, const std::vector<Quantity>& quantities,
                        double least_span) {
  std::vector<PlotLine> lines;
  for (std::size_t camera = 0; camera < rig.cameras().size(); ++camera) {
    for (const Quantity quantity : quantities) {
      lines.push_back({camera_colour(camera), quantity != quantities.front()});
      for (const History::Point& point : history.points()) {
        const auto& known = point.cameras[camera];
        lines.back().values.push_back(known ? std::optional(quantity(*known)) : std::nullopt);
      }
    }
  }
  return camera_legend(rig) + plot(times_of(history), lines, least_span);
}

std::string camera_sections(const Rig& rig, const History& history) {
  using Point = History::CameraPoint;
  const Quantity exposure = [](const Point& point) { return point.exposure_ev; };
  const Quantity gain = [](const Point& point) { return point.gain_ev; };
  const Quantity red = [](const Point& point) -> double { return point.wb_gains.r; };
  const Quantity blue = [](const Point& point) -> double { return point.wb_gains.b; };
  return section("Exposure", "Shutter time and analogue gain, in EV from 1 ms.",
                 camera_plot(rig, history, {exposure}, 1)) +
         section("Digital gain", "In EV, with the group's plain gain.", camera_plot(rig, history, {gain}, 1)) +
         section("Colour", "The white-balance gain of red, and dashed that of blue.",
                 camera_plot(rig, history, {red, blue}, 0.5));
}

/// For each ISP that the group uses.
std::string timeline_sections(const Engine& engine, const Rig& rig) {
  std::string html;
  for (std::size_t isp = 0; isp < engine.budgets().size(); ++isp) {
    const IspBudget& budget = engine.budgets()[isp];
    if (std::ranges::count(budget.cameras, rig.name(), &CameraBudget::group) > 0) {
      const IspUsage usage = engine.usage(isp);
      html += section("Timeline of ISP " + budget.name,
                      describe(usage) + ". Its last jobs: thin while waiting, thick while running.",
                      timeline(budget, usage));
    }
  }
  return html;
}

std::string notice_section(const Rig& rig, const History& history) {
  if (history.events().empty()) {
    return "";
  }
  Table table{{"time", "camera", "notice"}};
  for (const auto& [time, notice] : history.events()) {
    table.push_back(
        {fmt::format("{:.2f} s", time), notice.camera ? rig.cameras()[*notice.camera].name : "", notice.text});
  }
  return section("Notices", "", html_table(table));
}

}  // namespace

std::string report_page(const Engine& engine, const Group& group, const History& history,
                        const ReportPictures& pictures) {
  const auto& [alone, together, views] = pictures;
  const Rig& rig = group.rig();
  const GroupStatus status = group.status();
  std::string html = fmt::format(
      "<!doctype html>\n<html lang=\"en\"><meta charset=\"utf-8\"><meta name=\"viewport\" "
      "content=\"width=device-width\">"
      "<title>{0} · Chorus</title>\n<style>\n{1}</style>\n<h1>{0}</h1><p>{2} cameras in {3} mode, {4} sets.</p>\n",
      escaped(printable(rig.name())), app_file("report.css"), rig.cameras().size(), mode_of(rig), status.sets);
  const Size size = together.view.size();
  html += fmt::format(R"(<div class="pair{}">{}{}</div>)", size.width > 2 * size.height ? " wide" : "",
                      figure("Without coordination", alone), figure("With coordination", together));
  html += view_section(views);
  html += seam_section(history);
  html += camera_sections(rig, history);
  html += timeline_sections(engine, rig);
  html += section("Frames", "", html_table(frames_table(rig, status)));
  html += notice_section(rig, history);
  return html + "\n</html>\n";
}

}  // namespace chorus
