#include <charconv>

#include <fmt/format.h>

#include "apps/src/commands/raw_options.hpp"
#include "core/internal/base/files.hpp"
#include "core/internal/base/text.hpp"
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

void calibrate(const Arguments& arguments) {
  const Kelvin light{static_cast<double>(arguments.integer("kelvin", 2000, 12000).value_or(5500))};
  TuningWriter writer("the calibration");
  std::optional<Tuning> tuning;
  const auto step = [&](const std::string& option, const std::function<std::string(const Image&, Tuning&)>& run) {
    if (!arguments.has(option)) {
      return;
    }
    const RawFrame frame = read_raw_operand(arguments, arguments.text(option));
    if (!tuning) {
      tuning = still_settings(frame, camera_settings(arguments)).tuning;
      writer.set("tuning", "black_level", tuning->black_level);
      writer.set("tuning", "white_level", tuning->white_level);
    }
    try {
      fmt::print(stderr, "{}\n", run(frame.image, *tuning));
    } catch (const InputError& error) {
      throw InputError(fmt::format("{}: {}", printable(arguments.text(option)), error.what()));
    }
  };
  const CheckerCorners corners = arguments.has("checker") ? corners_of(arguments.text("corners")) : CheckerCorners{};
  step("dark", [&](const Image& frame, Tuning& known) {
    const std::size_t defects = calibrate_dark(frame, known, writer);
    return fmt::format("Black level {:.5f}, {} defects.", known.black_level, defects);
  });
  step("flat", [&](const Image& frame, Tuning& known) {
    return fmt::format("Shading gains up to {:.2f}.", calibrate_flat(frame, light, known, writer));
  });
  step("checker", [&](const Image& frame, Tuning& known) {
    return fmt::format("Mean CIEDE2000 error {:.2f}.", calibrate_checker(frame, corners, light, known, writer));
  });
  if (!tuning) {
    throw InputError("chorus calibrate: needs --dark, --flat or --checker");
  }
  const std::string text = tuning_text(writer.result());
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
      with_raw_options({{"dark", "RAW", "Taken with the lens covered: gives the black level and defects."},
                        {"flat", "RAW", "Of an evenly lit, plain surface: gives shading."},
                        {"checker", "RAW", "Of a ColorChecker: gives the white point and colour matrix."},
                        {"corners", "X,Y,...", "The four corners of the rectangle around its 24 patches, going round."},
                        {"kelvin", "K", "The light on those two; by default 5500."},
                        {"out", "FILE", "Where to write the tuning; by default to standard output."}}),
      calibrate};
}

}  // namespace chorus
