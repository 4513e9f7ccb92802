#include <fmt/format.h>

#include "hw/internal/mat.hpp"
#include "hw/src/mat/tag_family.hpp"

namespace chorus {
namespace {

/// The black cells of a pattern, joined along its rows: the first column, the row and the length of each run.
std::vector<std::array<int, 3>> black_runs(const TagPattern& pattern) {
  std::vector<std::array<int, 3>> runs;
  for (int cell = 0; cell < pattern.side * pattern.side; ++cell) {
    if (pattern.black[cell] && cell % pattern.side > 0 && pattern.black[cell - 1]) {
      ++runs.back()[2];
    } else if (pattern.black[cell]) {
      runs.push_back({cell % pattern.side, cell / pattern.side, 1});
    }
  }
  return runs;
}

/// In points, with a cell of paper around the pattern, and a line of text below that.
std::string pdf_page_content(const GroundTag& tag, const TagPattern& pattern, double cell) {
  std::string content = fmt::format("q {0:.4f} 0 0 {0:.4f} 0 0 cm\n", cell);
  for (const auto& [column, row, cells] : black_runs(pattern)) {
    content += fmt::format("{} {} {} 1 re\n", column + 1, pattern.side - row, cells);
  }
  const double yaw_deg = std::atan2(tag.up().y, tag.up().x) / radians(1);
  return content + fmt::format(
                       "f 0.5 g BT /F1 0.26 Tf 1 0.4 Td (Tag {}: {:.4g} m, centre at x {:.4g} and y {:.4g}, "
                       "top {:.0f} degrees left of forward) Tj ET Q",
                       tag.id, tag.size, tag.centre.x + 0.0, tag.centre.y + 0.0, std::round(yaw_deg) + 0.0);
}

}  // namespace

// Forward is up, so the drawing's x is the vehicle's −y, and its y the vehicle's −x.
std::string tag_sheet_svg(const TagLayout& layout) {
  const TagFamily family(layout.family);
  const TagPattern first = family.pattern(layout.tags.front().id);
  const auto [low, high] = layout.bounds((first.side + 2.0) / first.square);
  const Vector3 extent = high - low;
  std::string svg = fmt::format(
      R"(<svg xmlns="http://www.w3.org/2000/svg" width="{0:.1f}mm" height="{1:.1f}mm" viewBox="0 0 {0:.1f} {1:.1f}">
<rect width="100%" height="100%" fill="white"/>
)",
      1000 * extent.y, 1000 * extent.x);
  for (const GroundTag& tag : layout.tags) {
    const TagPattern pattern = family.pattern(tag.id);
    const double reach = static_cast<double>(pattern.side) / pattern.square;
    const Vector3 corner = (high - tag.at(-reach, reach)) * 1000;
    const Vector3 cell = tag.right * (-1000 * tag.size / pattern.square);
    svg += fmt::format(R"svg(<path id="tag{}" transform="matrix({:.4f} {:.4f} {:.4f} {:.4f} {:.2f} {:.2f})" d=")svg",
                       tag.id, cell.y, cell.x, -cell.x, cell.y, corner.y, corner.x);
    for (const auto& [column, row, cells] : black_runs(pattern)) {
      svg += fmt::format("M{0} {1}h{2}v1h-{2}z", column, row, cells);
    }
    svg += "\"/>\n";
  }
  const double letters = 1000 * layout.tags.front().size / first.square / 2;
  return svg +
         fmt::format(R"(<text x="50%" y="{:.1f}" font-size="{:.1f}" font-family="sans-serif" text-anchor="middle" )"
                     R"(fill="grey">Forward, at x = {:.3f} m. The left edge is at y = {:.3f} m.</text>)"
                     "\n</svg>\n",
                     1.2 * letters, letters, high.x, high.y);
}

std::string tag_sheet_pdf(const TagLayout& layout) {
  constexpr double points_per_metre = 72 / 0.0254;
  const TagFamily family(layout.family);
  // Objects count from 1. The second lists the pages, which are known last.
  std::vector<std::string> objects{"<< /Type /Catalog /Pages 2 0 R >>", "",
                                   "<< /Type /Font /Subtype /Type1 /BaseFont /Helvetica >>"};
  std::string pages;
  for (const GroundTag& tag : layout.tags) {
    const TagPattern pattern = family.pattern(tag.id);
    const double cell = tag.size / pattern.square * points_per_metre;
    const std::string content = pdf_page_content(tag, pattern, cell);
    objects.push_back(fmt::format("<< /Length {} >>\nstream\n{}\nendstream", content.size(), content));
    objects.push_back(fmt::format(
        "<< /Type /Page /Parent 2 0 R /MediaBox [0 0 {0:.2f} {0:.2f}] /Resources << /Font << /F1 3 0 R >> >> "
        "/Contents {1} 0 R >>",
        (pattern.side + 2) * cell, objects.size()));
    pages += fmt::format("{} 0 R ", objects.size());
  }
  objects[1] = fmt::format("<< /Type /Pages /Kids [ {}] /Count {} >>", pages, layout.tags.size());

  std::string pdf = "%PDF-1.4\n";
  std::string index = fmt::format("xref\n0 {}\n0000000000 65535 f \n", objects.size() + 1);
  for (std::size_t number = 1; number <= objects.size(); ++number) {
    index += fmt::format("{:010} 00000 n \n", pdf.size());
    pdf += fmt::format("{} 0 obj\n{}\nendobj\n", number, objects[number - 1]);
  }
  return fmt::format("{}{}trailer\n<< /Size {} /Root 1 0 R >>\nstartxref\n{}\n%%EOF\n", pdf, index, objects.size() + 1,
                     pdf.size());
}

}  // namespace chorus
