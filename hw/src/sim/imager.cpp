#include "hw/src/sim/imager.hpp"

#include <numbers>
#include <numeric>
#include <utility>

#include "core/internal/base/hash.hpp"

namespace chorus {
namespace {

// A small, bright core in a wide glow.
void add_headlight(std::vector<float>& light, Size size, double across, double luminance) {
  const double radius = size.width / 40.0;
  for (int y = 0; y < size.height; ++y) {
    for (int x = 0; x < size.width; ++x) {
      const double away = std::hypot(x - across * size.width, y - 0.55 * size.height) / radius;
      light[size.index(x, y)] += static_cast<float>(luminance / std::pow(1 + away * away, 3));
    }
  }
}

}  // namespace

Imager::Imager(const SimulatedUnit& unit) : unit_(unit), mechanics_(unit.motors), irradiance_(unit) {
  // Tracing a scene for the first time is slow, so it is done before any frame is due.
  static_cast<void>(light_at({}));
}

const std::vector<float>& Imager::light_at(Seconds time) {
  const SceneSettings& scene_settings = unit_.scene_settings;
  const double daylight = unit_.schedule.light(time);
  IrradianceMap::Conditions conditions{scene_settings.scene->progress(time), mechanics_.magnification()};
  conditions.light = unit_.schedule.colour(time).value_or(scene_settings.light);
  conditions.turn_deg = unit_.schedule.turn_deg(time);
  if (unit_.motors.focus) {
    conditions.blur_px =
        unit_.truth.defocus_px *
        std::abs(mechanics_.nearness() - unit_.schedule.subject(time).value_or(scene_settings.subject));
  }
  if (!mechanics_.commanded().ir_cut) {
    conditions.infrared = scene_settings.infrared + mechanics_.commanded().fill_light * scene_settings.fill_light /
                                                        (scene_settings.luminance * daylight);
  }
  const auto headlight = unit_.schedule.headlight(time);
  if (!headlight) {
    return irradiance_.light(conditions);
  }
  with_headlight_ = irradiance_.light(conditions);
  add_headlight(with_headlight_, unit_.format.size, headlight->across, headlight->luminance / daylight);
  return with_headlight_;
}

Readout Imager::readout_for(const Shot& shot, Seconds shutter, const std::vector<float>& light) const {
  const SensorDescription& sensor = unit_.sensor;
  const Exposure exposure = unit_.mode.exposure(shot.registers);
  const double largest = (1 << unit_.format.bits) - 1;
  if (shot.garbage) {
    return {0, 1, 1, static_cast<float>(largest / 2), 0, static_cast<float>(largest)};
  }
  const double gain = exposure.analog_gain + std::max(0.0, exposure.analog_gain - 1) * unit_.truth.gain_error;
  // High conversion gain comes before most of the read noise.
  const double read_noise = sensor.read_noise / (shot.registers.high_conversion_gain ? sensor.conversion_gain : 1);
  Readout readout{
      .electrons_per_light = static_cast<float>(unit_.schedule.light(shot.time) * shutter.count() * exposure.iris *
                                                mechanics_.opening() * sensor.sensitivity * sensor.full_well),
      .read_variance = static_cast<float>(read_noise * read_noise),
      .codes_per_electron = static_cast<float>(gain * largest * (1 - sensor.black_level) / sensor.full_well),
      .black = static_cast<float>(largest * sensor.black_level),
      .largest_code = static_cast<float>(largest)};
  if (unit_.schedule.has_fault(Fault::cover, shot.time)) {
    // Mud lets a little light through, and no picture.
    constexpr double let_through = 0.03;
    const double mean = std::accumulate(light.begin(), light.end(), 0.0) / static_cast<double>(light.size());
    readout.stray_electrons = static_cast<float>(let_through * mean) * std::exchange(readout.electrons_per_light, 0);
  }
  return readout;
}

// The mean of the light over a shutter time, relative to its mean over all time.
double Imager::ripple(Seconds end, Seconds shutter) const {
  const SceneSettings& scene = unit_.scene_settings;
  const double hz = 2 * scene.mains_hz;
  if (hz == 0) {
    return 1;
  }
  // The integral of the light less its mean, up to a time in periods.
  const auto surplus = [&](double periods) {
    if (!scene.flicker_duty) {
      return std::sin(2 * std::numbers::pi * periods) / (2 * std::numbers::pi);
    }
    const double phase = periods - std::floor(periods);
    return std::min(phase / *scene.flicker_duty, 1.0) - phase;
  };
  const double swing = surplus(hz * end.count()) - surplus(hz * (end - shutter).count());
  return 1 + scene.flicker_depth * swing / (hz * shutter.count());
}

void Imager::expose(const Shot& shot, Image& image) {
  const Exposure exposure = unit_.mode.exposure(shot.registers);
  const std::vector<float>& light = light_at(shot.time);
  const Size size = image.size();
  std::vector<std::uint16_t> narrow(unit_.format.bits > 8 ? 0 : static_cast<std::size_t>(size.width));
  for (int plane = 0; plane < unit_.format.exposures; ++plane) {
    const Seconds shutter =
        std::max(unit_.mode.line_time, plane == 0 ? exposure.time : exposure.short_times[plane - 1]);
    const Readout steady = readout_for(shot, shutter, light);
    for (int y = 0; y < size.height; ++y) {
      Readout readout = steady;
      readout.electrons_per_light *=
          static_cast<float>(ripple(shot.time + unit_.mode.readout * y / size.height, shutter));
      const int row = plane * size.height + y;
      read_out(readout, {&light[size.index(0, y)], static_cast<std::size_t>(size.width)},
               shot.seed + static_cast<std::uint32_t>(size.index(0, row)),
               narrow.empty() ? reinterpret_cast<std::uint16_t*>(image.row(row)) : narrow.data());
      std::ranges::copy(narrow, image.row(row));
    }
  }
}

}  // namespace chorus
