#include "core/internal/sensor/description.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "chorus/core/error.hpp"
#include "core/internal/base/embedded.hpp"
#include "core/internal/base/text.hpp"
#include "core/internal/geometry/optics_settings.hpp"
#include "core/internal/geometry/vector.hpp"
#include "core/internal/settings/toml.hpp"
#include "core/internal/tuning/tuning.hpp"

namespace chorus {

std::span<const EmbeddedFile> sensor_files();

namespace {

struct GainLaw {
  enum class Model { linear, reciprocal, decibel, octave };

  Model model = Model::decibel;
  double scale = 16;
  double step_db = 0.3;
  Range codes{0, 120};

  [[nodiscard]] double gain(double code) const {
    switch (model) {
      case Model::linear:
        return code / scale;
      case Model::reciprocal:
        return scale / (scale - code);
      case Model::decibel:
        return std::pow(10, code * step_db / 20);
      case Model::octave:
        break;
    }
    return std::exp2(std::floor(code / scale)) * (1 + std::fmod(code, scale) / scale);
  }

  void fill(SensorDescription& sensor) const {
    sensor.first_gain_code = static_cast<int>(codes.low);
    sensor.gain_table.clear();
    for (int code = sensor.first_gain_code; code <= static_cast<int>(codes.high); ++code) {
      sensor.gain_table.push_back(gain(code));
    }
  }
};

void read_gain(Section& section, SensorDescription& sensor) {
  using Model = GainLaw::Model;
  GainLaw law;
  section.choice(
      {"model",
       "The gain of code c: c/scale; scale/(scale − c); c·step_db in decibels; or doubling every `scale` codes, "
       "linear in between.",
       true},
      law.model,
      {{"linear", Model::linear},
       {"reciprocal", Model::reciprocal},
       {"decibel", Model::decibel},
       {"octave", Model::octave}});
  section.number({"scale", "See `model`."}, law.scale, {1, 65536});
  section.number({"step_db", "See `model`."}, law.step_db, {0.001, 12});
  section.interval({"codes", "The first and last code.", true}, law.codes, {0, 65535});
  law.fill(sensor);
  if (!std::ranges::all_of(sensor.gain_table, [](double gain) { return gain >= 0.1 && gain <= 1e5; })) {
    section.refuse("codes", "must give gains between 0.1 and 100000");
  }
}

SensorDescription to_sensor(const SettingValue& file, std::string name) {
  SensorDescription sensor = generic_sensor();
  sensor.name = std::move(name);
  read_settings(file, [&](Section& section) { read_sensor(section, sensor); });
  return sensor;
}

}  // namespace

SensorMode SensorDescription::mode(Seconds period) const {
  const int lines = std::max(margin_lines + 16, static_cast<int>(std::lround(period.count() * 1e6 / line_time_us)));
  return {.line_time = period / lines,
          .frame_lines = lines,
          .margin_lines = margin_lines,
          .gain_table = gain_table,
          .first_gain_code = first_gain_code,
          .delays = delays,
          .bad_first_frames = bad_first_frames,
          .readout = global_shutter ? Seconds{} : period * std::min(1.0, static_cast<double>(size.height) / lines),
          .conversion_gain = conversion_gain,
          .exposure_offset = Seconds{exposure_offset_us * 1e-6}};
}

Matrix3 SensorDescription::response() const { return multiply(diagonal(daylight_white), inverted(colour_matrix)); }

const SensorDescription& generic_sensor() {
  static const SensorDescription sensor = [] {
    SensorDescription generic;
    GainLaw{}.fill(generic);
    return generic;
  }();
  return sensor;
}

void read_delays(Section& section, ControlDelays& delays) {
  constexpr Range frames{1, 8};
  section.integer({"exposure", "For the shutter time."}, delays.exposure, frames);
  section.integer({"gain", "For the analogue gain."}, delays.gain, frames);
  section.integer({"frame_length", "For the frame length."}, delays.frame_length, frames);
}

std::string delays_line(const ControlDelays& delays, int added) {
  const auto own = [&](int delay) { return std::max(1, delay - added); };
  return fmt::format("delays = {{ exposure = {}, gain = {}, frame_length = {} }}", own(delays.exposure),
                     own(delays.gain), own(delays.frame_length));
}

void read_sensor(Section& file, SensorDescription& sensor) {
  read_version(file, 1);
  file.table({"delays", "Frames from a write to its effect."}, [&](Section& s) { read_delays(s, sensor.delays); });
  file.table({"gain", "What the gain codes mean.", true}, [&](Section& s) { read_gain(s, sensor); });
  file.number({"black_level", "As a share of full scale."}, sensor.black_level, {0, 0.5});
  file.integer({"margin_lines", "The fewest lines between exposure and frame length."}, sensor.margin_lines, {0, 1000});
  file.integer({"bad_first_frames", "Frames to discard when the stream starts."}, sensor.bad_first_frames, {0, 30});
  file.integer({"bits", "Bits per pixel."}, sensor.bits, {8, 16});
  file.size({"size", "All its pixels. The simulator bins them, up to four by four, into smaller frames."}, sensor.size,
            frame_side);
  file.number({"line_time_us", "The time of one line, which is the step of the shutter."}, sensor.line_time_us,
              {1, 500});
  file.number({"sensitivity", "Green signal, as a share of full scale, per cd/m² and second at a gain of 1."},
              sensor.sensitivity, {1e-4, 100});
  std::vector<double> white{0.5, 0.62};
  file.numbers({"daylight_white", "R/G and B/G of a grey card at 6500 K."}, white, {2, 2}, {0.1, 4});
  sensor.daylight_white = {static_cast<float>(white[0]), 1, static_cast<float>(white[1])};
  read_colour_matrix(file, {"colour_matrix", "From balanced raw to linear sRGB at 6500 K. Each row sums to 1."},
                     sensor.colour_matrix);
  file.number({"full_well", "Electrons at full scale and a gain of 1."}, sensor.full_well, {100, 1e7});
  file.number({"read_noise", "In electrons."}, sensor.read_noise, {0, 100});
  file.number({"conversion_gain", "What its high conversion gain multiplies by; 1 if it has none."},
              sensor.conversion_gain, {1, 32});
  file.flag({"global_shutter", "Whether all rows are exposed at once."}, sensor.global_shutter);
  file.number({"exposure_offset_us", "What an exposure lasts beyond its lines."}, sensor.exposure_offset_us, {0, 1000});
}

std::vector<std::string> shipped_sensor_names() {
  std::vector<std::string> names;
  for (const EmbeddedFile& file : sensor_files()) {
    names.push_back(std::filesystem::path(file.name).stem());
  }
  return names;
}

SensorDescription shipped_sensor(std::string_view name) {
  const std::string lower = lower_case(name);
  for (const EmbeddedFile& file : sensor_files()) {
    if (file.name == lower + ".toml") {
      return to_sensor(parse_toml(file.text, {std::string(file.name), {}}), lower);
    }
  }
  throw InputError(
      fmt::format("give the path of a .toml description, or one of: {}", fmt::join(shipped_sensor_names(), ", ")));
}

SensorDescription load_sensor(const std::filesystem::path& path) { return to_sensor(read_toml(path), path.stem()); }

std::shared_ptr<const SensorDescription> read_sensor_choice(Section& camera) {
  std::shared_ptr<const SensorDescription> sensor;
  std::string name;
  if (camera.text({"sensor", "The name of a shipped sensor description, or the path of a `.toml` one."}, name)) {
    std::filesystem::path path;
    const bool own = lower_case(name).ends_with(".toml") && camera.path({"sensor"}, path);
    load_or_refuse(camera, "sensor", [&] {
      sensor = std::make_shared<const SensorDescription>(own ? load_sensor(path) : shipped_sensor(name));
    });
  }
  return sensor;
}

}  // namespace chorus
