#include <sstream>

#include <fmt/format.h>

#include "chorus/core/error.hpp"
#include "core/internal/base/text.hpp"
#include "core/internal/settings/foreign_document.hpp"
#include "core/src/calibration/layouts.hpp"

namespace chorus {
namespace {

/// Each line that is neither empty nor a comment, as a list of words.
SettingValue lines_of_words(std::string_view text, const std::filesystem::path& path) {
  constexpr std::size_t most_lines = 8;
  constexpr std::size_t most_words = 64;
  SettingValue file{.source = std::make_shared<const SettingsSource>(SettingsSource{path.string()})};
  std::istringstream lines{std::string(text)};
  int number = 0;
  for (std::string line; file.items.size() < most_lines && std::getline(lines, line);) {
    SettingValue row{.kind = SettingValue::Kind::array, .source = file.source, .line = ++number};
    std::istringstream words(line.substr(0, line.find('#')));
    for (std::string word; row.items.size() < most_words && words >> word;) {
      const std::optional<double> value = finite_number(word);
      row.items.push_back(value ? SettingValue::of(*value) : SettingValue::of(word));
      row.items.back().source = file.source;
      row.items.back().line = number;
    }
    if (!row.items.empty()) {
      file.items.push_back(std::move(row));
    }
  }
  return file;
}

}  // namespace

// OCamCalib's x runs down the rows and its y along them, the other way round from camera axes.
CalibratedCameras read_ocamcalib(std::string_view text, const std::filesystem::path& path) {
  SettingValue file = lines_of_words(text, path);
  if (file.items.empty() || file.items.front().items.front().kind != SettingValue::Kind::number) {
    return {};
  }
  const std::array names{"the direct polynomial", "the inverse polynomial", "the centre", "the affine parameters",
                         "the image size"};
  ForeignTable table(file);
  if (file.items.size() != names.size()) {
    table.refuse(fmt::format("is taken for OCamCalib's results, which must have five lines of numbers: {}",
                             fmt::join(names, ", ")));
  }
  for (std::size_t line = 0; line < names.size(); ++line) {
    file.items[line].key = names[line];
  }
  return {read_one_camera("", [&](CalibratedCamera& camera) {
    Lens& lens = camera.lens;
    lens.model = Lens::Model::ocam;
    lens.k = table.numbers({names[1]});
    if (lens.k.size() < 2 || lens.k.front() != static_cast<double>(lens.k.size() - 1)) {
      throw InputError(file.items[1].place() +
                       ": the inverse polynomial must have as many coefficients as its first number says, and some");
    }
    lens.k.erase(lens.k.begin());
    const std::vector<double> centre = table.numbers({names[2]}, 2);
    lens.cy = centre[0];
    lens.cx = centre[1];
    const std::vector<double> affine = table.numbers({names[3]}, 3);
    if (affine[0] <= 0) {
      throw InputError(file.items[3].place() + ": the affine parameter c must be positive");
    }
    // With the axes swapped, c scales the rows. It moves into the polynomial, so that the rows' scale is 1.
    std::ranges::for_each(lens.k, [&](double& term) { term *= affine[0]; });
    lens.scale = {1 / affine[0], affine[2] / affine[0], affine[1] / affine[0], 1};
    const std::vector<double> size = table.numbers({names[4]}, 2);
    set_calibrated_size(lens, table, {size[1], size[0]});
  })};
}

}  // namespace chorus
