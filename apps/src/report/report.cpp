#include "apps/src/report/report.hpp"

#include <boost/beast/core/detail/base64.hpp>
#include <fmt/core.h>

#include "apps/src/output/app_files.hpp"
#include "apps/src/output/tables.hpp"
#include "apps/src/report/svg.hpp"
#include "core/internal/base/text.hpp"
#include "group/internal/rig_spec.hpp"
#include "hw/internal/codecs.hpp"

namespace chorus {
namespace {

std::string figure(std::string_view title, const Rendition& rendition) {
  namespace base64 = boost::beast::detail::base64;
  const std::string jpeg = encode_jpeg(rendition.view, 90);
  std::string text(base64::encoded_size(jpeg.size()), '\0');
  base64::encode(text.data(), jpeg.data(), jpeg.size());
  return fmt::format(
      R"(<figure><img alt="{0}" src="data:image/jpeg;base64,{1}"><figcaption><b>{0}</b>{2}</figcaption></figure>)",
      title, text, rendition.seam ? fmt::format(": median seam {:.2f}", rendition.seam->median) : "");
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

std::string plots(const RigSpec& rig, const History& history) {
  using CameraPoint = History::CameraPoint;
  std::vector<double> seconds;
  std::array seams{Curve{camera_colour(0)}, Curve{camera_colour(0), true}};
  for (const History::Point& point : history.points()) {
    seconds.push_back(point.time);
    seams[0].values.push_back(point.seam ? std::optional(point.seam->median) : std::nullopt);
    seams[1].values.push_back(point.seam ? std::optional(point.seam->p90) : std::nullopt);
  }
  const auto per_camera = [&](const std::vector<double (*)(const CameraPoint&)>& quantities, double least_span) {
    std::vector<Curve> curves;
    std::string key = R"(<p class="key">)";
    for (std::size_t camera = 0; camera < rig.names.size(); ++camera) {
      key += fmt::format(R"(<span><i style="background:{}"></i>{}</span> )", css_colour(camera_colour(camera)),
                         escaped(rig.names[camera]));
      for (const auto& quantity : quantities) {
        curves.push_back({camera_colour(camera), quantity != quantities.front()});
        for (const History::Point& point : history.points()) {
          const auto& known = point.cameras[camera];
          curves.back().values.push_back(known ? std::optional(quantity(*known)) : std::nullopt);
        }
      }
    }
    return key + "</p>" + plot(seconds, curves, least_span);
  };
  std::string html;
  if (!rig.overlaps->empty()) {
    html += section("Seam",
                    "CIEDE2000 between overlapping cameras: the median, and dashed the 90th percentile. About 1 is the "
                    "least that can be seen.",
                    plot(seconds, seams, 1));
  }
  html += section("Exposure", "Shutter time and analogue gain, in EV from 1 ms.",
                  per_camera({[](const CameraPoint& p) { return p.exposure_ev; }}, 1));
  html += section("Digital gain", "In EV, with the group's plain gain.",
                  per_camera({[](const CameraPoint& p) { return p.gain_ev; }}, 1));
  return html + section("Colour", "The white-balance gain of red, and dashed that of blue.",
                        per_camera({[](const CameraPoint& p) -> double { return p.wb_gains.r; },
                                    [](const CameraPoint& p) -> double { return p.wb_gains.b; }},
                                   0.5));
}

}  // namespace

std::string report_page(const Engine& engine, const Group& group, const History& history, const Rendition& alone,
                        const Rendition& together) {
  const RigSpec& rig = group.rig().spec();
  const GroupStatus status = group.status();
  std::string html = fmt::format(
      "<!doctype html>\n<html lang=\"en\"><meta charset=\"utf-8\"><meta name=\"viewport\" "
      "content=\"width=device-width\">"
      "<title>{0} · Chorus</title>\n<style>\n{1}</style>\n<h1>{0}</h1><p>{2} cameras in {3} mode, {4} sets.</p>\n",
      escaped(printable(rig.name)), app_file("report.css"), rig.names.size(), to_string(rig.mode), status.sets);
  const Size size = together.view.size();
  html += fmt::format(R"(<div class="pair{}">{}{}</div>)", size.width > 2 * size.height ? " wide" : "",
                      figure("Without coordination", alone), figure("With coordination", together));
  html += plots(rig, history);
  for (std::size_t isp = 0; isp < engine.budgets().size(); ++isp) {
    const IspBudget& budget = engine.budgets()[isp];
    if (std::ranges::count(budget.cameras, rig.name, &CameraBudget::group) > 0) {
      const IspUsage usage = engine.usage(isp);
      html += section("Timeline of ISP " + budget.name,
                      describe(usage) + ". Its last jobs: thin while waiting, thick while running.",
                      timeline(budget, usage));
    }
  }
  html += section("Frames", "", html_table(frames_table(rig.names, status)));
  if (!history.events().empty()) {
    Table events{{"time", "camera", "notice"}};
    for (const History::Event& event : history.events()) {
      events.push_back({fmt::format("{:.2f} s", event.time), event.notice.camera ? rig.names[*event.notice.camera] : "",
                        event.notice.text});
    }
    html += section("Notices", "", html_table(events));
  }
  return html + "\n</html>\n";
}

}  // namespace chorus
