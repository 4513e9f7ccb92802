#include <set>

#include <fmt/format.h>

#include "apps/src/commands/raw_options.hpp"
#include "core/internal/base/files.hpp"
#include "core/internal/base/text.hpp"
#include "core/internal/colour/colour.hpp"
#include "core/internal/settings/toml.hpp"
#include "hw/internal/calibration.hpp"

namespace chorus {
namespace {

CheckerCorners corners_of(const std::string& text) {
  const SettingValue list = parse_assignment("corners=[" + text + "]").items.front();
  CheckerCorners corners{};
  if (list.items.size() != 8 || !std::ranges::all_of(list.items, [](const SettingValue& item) {
        return item.kind == SettingValue::Kind::number && std::abs(item.number) < 1e5;
      })) {
    throw InputError("--checker needs --corners with eight numbers, such as 100,80,700,82,698,480,101,478");
  }
  for (std::size_t i = 0; i < 8; ++i) {
    corners[i / 2][i % 2] = list.items[i].number;
  }
  return corners;
}

// The light of each checker or flat. With one frame of each kind, the last `--kelvin` counts.
std::vector<Kelvin> lights_of(const Arguments& arguments) {
  constexpr std::size_t most_lights = 16;
  std::vector<Kelvin> lights;
  for (const std::int64_t kelvin : arguments.integers("kelvin", 2000, 12000)) {
    lights.push_back({static_cast<double>(kelvin)});
  }
  const std::size_t count = std::max(arguments.all("checker").size(), arguments.all("flat").size());
  if (count <= 1) {
    return {lights.empty() ? Kelvin{5500} : lights.back()};
  }
  std::set<double> different;
  std::ranges::transform(lights, std::inserter(different, different.end()), &Kelvin::value);
  if (lights.size() != count || different.size() != count || count > most_lights) {
    throw InputError(fmt::format(
        "frames under {} lights need as many different --kelvin, in the same order; at most {}", count, most_lights));
  }
  for (const auto& [option, one_will_do] : {std::pair{"checker", false}, {"flat", true}, {"corners", true}}) {
    const std::size_t given = arguments.all(option).size();
    if (given > (one_will_do ? 1 : 0) && given != count) {
      throw InputError(fmt::format("--{} is given {} times for {} lights; give it once for each{}", option, given,
                                   count, one_will_do ? ", or once for all" : ""));
    }
  }
  return lights;
}

/// Reads the frames in turn. Each step improves the tuning for the next.
class Calibration {
 public:
  explicit Calibration(const Arguments& arguments) : arguments_(arguments), lights_(lights_of(arguments)) {}

  [[nodiscard]] std::string run() {
    const std::vector<CheckerCorners> corners = all_corners();
    if (arguments_.has("dark")) {
      with_frame(arguments_.text("dark"), [&](const Image& frame, Tuning& tuning) {
        const std::size_t defects = calibrate_dark(frame, tuning, writer_);
        return fmt::format("Black level {:.5f}, {} defects.", tuning.black_level, defects);
      });
    }
    take_flats();
    take_checkers(corners);
    if (!tuning_) {
      throw InputError("chorus calibrate: needs --dark, --flat or --checker");
    }
    return tuning_text(writer_.result());
  }

 private:
  // One for each checker.
  [[nodiscard]] std::vector<CheckerCorners> all_corners() const {
    const std::vector<std::string> given = arguments_.all("corners");
    std::vector<CheckerCorners> corners(arguments_.all("checker").size());
    for (std::size_t i = 0; i < corners.size(); ++i) {
      corners[i] = corners_of(given.size() == corners.size() ? given[i] : arguments_.text("corners"));
    }
    return corners;
  }

  void with_frame(const std::string& path, const std::function<std::string(const Image&, Tuning&)>& step) {
    const RawFrame frame = read_raw_operand(arguments_, path);
    if (!tuning_) {
      tuning_ = still_settings(frame, camera_settings(arguments_)).tuning;
      writer_.set("tuning", "black_level", tuning_->black_level);
      writer_.set("tuning", "white_level", tuning_->white_level);
    }
    try {
      fmt::print(stderr, "{}\n", step(frame.image, *tuning_));
    } catch (const InputError& error) {
      throw InputError(fmt::format("{}: {}", printable(path), error.what()));
    }
  }

  void take_flats() {
    std::map<double, GainMesh> flats;
    for (const std::string& path : arguments_.all("flat")) {
      with_frame(path, [&](const Image& frame, const Tuning& tuning) {
        const double kelvin = lights_[flats.size()].value;
        const GainMesh& mesh = flats[kelvin] = measure_flat(frame, tuning);
        return fmt::format("Shading gains up to {:.2f}.", brightest(std::ranges::max(mesh.gains, {}, brightest)));
      });
    }
    if (tuning_ && !flats.empty()) {
      calibrate_shading(flats, *tuning_, writer_);
    }
  }

  void take_checkers(const std::vector<CheckerCorners>& corners) {
    std::vector<CheckerResult> checkers;
    for (const std::string& path : arguments_.all("checker")) {
      with_frame(path, [&](const Image& frame, const Tuning& tuning) {
        const std::size_t index = checkers.size();
        const CheckerResult& result =
            checkers.emplace_back(measure_checker(frame, corners[index], lights_[index], tuning));
        return fmt::format("Mean CIEDE2000 error {:.2f} at {} K.", result.error, result.light.value);
      });
    }
    if (tuning_ && !checkers.empty()) {
      calibrate_colour(checkers, *tuning_, writer_);
    }
  }

  const Arguments& arguments_;
  std::vector<Kelvin> lights_;
  TuningWriter writer_{"the calibration"};
  std::optional<Tuning> tuning_;
};

void calibrate(const Arguments& arguments) {
  const std::string text = Calibration(arguments).run();
  arguments.has("out") ? write_file(arguments.text("out"), text) : fmt::print("{}", text);
}

}  // namespace

Command calibrate_command() {
  return {
      "calibrate",
      "",
      0,
      0,
      "Makes a tuning file from your own raw captures.",
      with_raw_options(
          {{"dark", "RAW", "Taken with the lens covered: gives the black level and defects."},
           {"flat", "RAW", "Of an evenly lit, plain surface: gives shading. One, or one for each light.", true},
           {"checker", "RAW", "Of a ColorChecker: gives the white point and colour matrix of one light.", true},
           {"corners", "X,Y,...",
            "The four corners of the rectangle around its 24 patches, going round. Once, or for each checker.", true},
           {"kelvin", "K", "The light on those two; by default 5500. Once for each light, in their order.", true},
           {"out", "FILE", "Where to write the tuning; by default to standard output."}}),
      calibrate};
}

}  // namespace chorus
