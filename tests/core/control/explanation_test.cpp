#include <fmt/format.h>

#include "core/internal/context/context.hpp"
#include "core/internal/sensor/description.hpp"
#include "core/internal/sensor/motors.hpp"
#include "core/internal/settings/toml.hpp"
#include "tests/support/checks.hpp"

namespace chorus::test {
namespace {

/// A context at 30 fps before an even grey scene, with a sensor that obeys at once.
class ExplainingCamera {
 public:
  explicit ExplainingCamera(std::string_view tables = {}, const Motors& motors = {})
      : context_({.period = period, .motors = std::make_shared<const Motors>(motors)},
                 {{PixelLayout::bayer, {64, 48}, 10}, mode_}, settings_from(tables)) {
    context_.set_explaining(true);
  }

  /// The light is in cd/m². `sharpest_at` is where the subject is in focus; without it the scene has no contrast.
  Observation see(double luminance, int frames = 1, std::optional<double> sharpest_at = {}) {
    Observation observation;
    for (int frame = 0; frame < frames; ++frame) {
      const Exposure exposure = mode_.exposure(context_.commit(context_.proposal()));
      Capture capture{exposure, time_ += to_duration(period)};
      context_.complete(capture);
      const auto signal = static_cast<float>(luminance * exposure.total().count() * sensor().sensitivity);
      const Zone zone{Rgb{0.6F, 1, 0.6F} * std::min(signal, 1.F), signal > 1 ? 1.F : 0.F};
      Statistics statistics{{4, 4}, std::vector(16, zone)};
      const double blur = sharpest_at ? 5 * (capture.focus - *sharpest_at) : 0;
      statistics.focus_grid = {1, 1};
      statistics.focus = {{.low_horizontal = static_cast<float>(0.01 / (1 + blur * blur)), .luma = 0.2F}};
      observation = context_.observe(std::make_shared<const Statistics>(statistics), capture);
    }
    return observation;
  }

  [[nodiscard]] Context& context() { return context_; }

 private:
  static constexpr Seconds period{1.0 / 30};

  static SensorDescription sensor() { return shipped_sensor("imx219"); }

  static std::shared_ptr<const ControlSettings> settings_from(std::string_view tables) {
    const SensorDescription description = sensor();
    ControlSettings settings{default_tuning(&description)};
    read_settings(parse_toml(tables, {"camera.toml"}),
                  [&](Section& camera) { read_control_tables(camera, settings, {}); });
    return std::make_shared<const ControlSettings>(settings);
  }

  SensorMode mode_ = sensor().mode(period);
  Context context_;
  Time time_;
};

std::string line_on(LogTopic topic, const Observation& observation) {
  REQUIRE_EQ(std::ranges::count(observation.log, topic, &LogRecord::topic), 1);
  std::string text = std::ranges::find(observation.log, topic, &LogRecord::topic)->text;
  CHECK_EQ(text.find('\n'), std::string::npos);
  return text;
}

TEST_CASE("a context explains only when asked to, and decides the same either way") {
  ExplainingCamera asked;
  ExplainingCamera silent;
  silent.context().set_explaining(false);
  const Observation explained = asked.see(30, 3);
  const Observation plain = silent.see(30, 3);
  CHECK_EQ(explained.log.size(), 2);
  CHECK(plain.log.empty());
  CHECK(plain.proposal.exposure.capture == explained.proposal.exposure.capture);
}

TEST_CASE("AE gives its metered level, its target, its step and why it holds") {
  ExplainingCamera camera("ae = {target = 0.2, delay_up_s = 0.2}");
  CHECK_HAS(line_on(LogTopic::ae, camera.see(100)), "first frame");
  const std::string settled = line_on(LogTopic::ae, camera.see(100, 20));
  CHECK_HAS(settled, "metered 100 cd/m²");
  CHECK_HAS(settled, "target of 0.200");
  CHECK_HAS(settled, "holds: within the tolerance of 0.10 EV");
  const std::string waiting = line_on(LogTopic::ae, camera.see(50));
  CHECK_HAS(waiting, "asks for +1.00 EV");
  CHECK_HAS(waiting, "the delay before it rises has not passed");
  // An error of 1 EV goes twice as fast as a small one, which is halved in each frame.
  CHECK_HAS(line_on(LogTopic::ae, camera.see(50, 6)), "moves +0.75 EV");
}

TEST_CASE("AE names the limit or the rule that binds it") {
  ExplainingCamera limited("ae = {exposure_range_us = [1000, 2000], analog_gain_range = [1, 2], max_digital_gain = 3}");
  const std::string dark = line_on(LogTopic::ae, limited.see(1, 20));
  CHECK_HAS(dark, "the most exposure and gain limit");
  CHECK_HAS(dark, "2000 µs, analogue gain 2.00, digital gain 3.00");
  CHECK_HAS(line_on(LogTopic::ae, limited.see(1e5, 20)), "the least exposure limits");

  ExplainingCamera dazzled;
  dazzled.see(10, 20);
  const std::string clipped = line_on(LogTopic::ae, dazzled.see(1e4));
  CHECK_HAS(clipped, "100.0 % clipped");
  CHECK_HAS(clipped, "by 3.00 EV to get out of clipping");

  CHECK_HAS(line_on(LogTopic::ae, ExplainingCamera("ae = {target = 0.9}").see(100, 20)), "to save highlights");
  CHECK_HAS(line_on(LogTopic::ae, ExplainingCamera("ae.mode = 'locked'").see(100, 2)), "holds: locked");
  CHECK_HAS(line_on(LogTopic::ae, ExplainingCamera("ae = {mode = 'manual', exposure_us = 500}").see(100, 2)),
            "set by hand; proposes 500 µs");
}

TEST_CASE("AWB gives its estimate, its limit and why it holds") {
  const auto line = [](std::string_view tables, double luminance) {
    return line_on(LogTopic::awb, ExplainingCamera(tables).see(luminance, 5));
  };
  CHECK_HAS(line("", 100), "16 zones suggest");
  CHECK_HAS(line("", 100), "within tolerance");
  CHECK_HAS(line("awb.kelvin_range = [2000, 2500]", 100), "kelvin_range limits to 2500 K");
  CHECK_HAS(line("awb.kelvin = 3200", 100), "holds 3200 K");
  CHECK_HAS(line("awb.mode = 'locked'", 100), "locked");
  CHECK_HAS(line("", 1e-6), "0 zones show a usable colour");

  AutoWhiteBalance pooled;
  const ColourModel model = default_tuning(nullptr).colour;
  for (const double kelvin : {6500, 2800}) {
    pooled.renew_estimate();
    pooled.update({}, SceneColours(20, {model.grey(Kelvin{kelvin})}), model, 10, Seconds{0.01});
  }
  CHECK_HAS(pooled.explain(), "20 zones suggest 2800 K");
  CHECK_HAS(pooled.explain(), "moves to");
}

TEST_CASE("AF says why it searches, where it goes and how the search ended") {
  Motors motors;
  read_settings(parse_toml("focus = {infinity = 0, macro = 1000}", {"motors.toml"}),
                [&](Section& section) { read_motors(section, motors); });
  ExplainingCamera camera({}, motors);
  CHECK_HAS(line_on(LogTopic::af, camera.see(100, 1, 0.4)), "starts a search: it has not focused yet");
  CHECK_HAS(line_on(LogTopic::af, camera.see(100, 1, 0.4)), "coarse sweep: sharpness");
  CHECK_HAS(line_on(LogTopic::af, camera.see(100, 40, 0.4)), "holds 0.400: the last search peaked there");
  // A subject 0.2 away is half as sharp.
  CHECK_HAS(line_on(LogTopic::af, camera.see(100, 4, 0.6)), "starts a search: sharpness has changed by -1.00 EV");
  CHECK_HAS(line_on(LogTopic::af, ExplainingCamera({}, motors).see(100, 40)), "the last search failed");
  CHECK_HAS(line_on(LogTopic::af, ExplainingCamera("af.mode = 'macro'", motors).see(100)), "holds 1.000: set by hand");
}

}  // namespace
}  // namespace chorus::test
