// Each of the 3A's filters alone, fed made-up statistics at several frame rates.

#include "core/src/base/frame_timing.hpp"
#include "core/src/exposure/glare.hpp"
#include "core/src/exposure/hdr_ratio.hpp"
#include "core/src/focus/scene_change.hpp"
#include "core/src/rendering/dehaze.hpp"
#include "core/src/rendering/local_tone.hpp"
#include "tests/support/checks.hpp"

namespace chorus::test {
namespace {

constexpr std::array filter_rates{2, 10, 25, 30, 60, 120};

Statistics even_statistics(float level) { return {{16, 16}, std::vector<Zone>(256, Zone{Rgb::all(level)})}; }

/// Calls `step` with each frame's interval until it returns true, and gives the seconds that took. Gives up after 5.
template <typename Step>
double seconds_until(int fps, Step step) {
  int frames = 1;
  while (frames < 5 * fps && !step(Seconds{1.0 / fps})) {
    ++frames;
  }
  return static_cast<double>(frames) / fps;
}

TEST_CASE("a frame's interval is its timestamp's, and one period where time stands still or goes back") {
  using std::chrono::milliseconds;
  IntervalTimer timer(milliseconds(40));
  const auto at = [&](int time) { return timer.advance(Time{milliseconds(time)}) / milliseconds(1); };
  CHECK_EQ(at(9000), 40);
  CHECK_EQ(at(9033), 33);
  CHECK_EQ(at(12033), 3000);
  CHECK_EQ(at(12033), 40);
  CHECK_EQ(at(0), 40);
  CHECK_EQ(at(25), 25);
}

TEST_CASE("a gap before a change does not count towards the delay of a filter") {
  DeadbandFilter filter;
  filter.rest_at(0);
  const StartDelay delay{.time = Seconds{1}};
  CHECK_EQ(filter.step(1, 1, 0.1, delay, Seconds{60}), 0);
  CHECK_EQ(filter.step(1, 1, 0.1, delay, Seconds{0.5}), 0);
  CHECK_EQ(filter.step(1, 1, 0.1, delay, Seconds{0.5}), 1);
}

// The three take three, four and four frames at 30 fps to cover three quarters of a step.
TEST_CASE("the HDR ratio, the haze and local tone follow a change in the same time at any frame rate") {
  for (const int fps : filter_rates) {
    CAPTURE(fps);
    const double a_frame = 1.0 / fps;
    const Seconds opening{a_frame};

    const AeSettings settings;
    HdrRatio hdr;
    hdr.update(4, TotalExposure{1}, 2, opening);
    const double first_ratio = hdr.ratio(settings);
    const double hdr_time = seconds_until(fps, [&](Seconds elapsed) {
      hdr.update(16, TotalExposure{1}, 2, elapsed);
      return std::log2(hdr.ratio(settings) / first_ratio) > 1.5;
    });
    CHECK_NEAR(hdr_time, 0.09, a_frame);

    HazeEstimator haze;
    const double first_veil = haze.update(even_statistics(0.1F), Rgb::all(1), 1, opening);
    const double haze_time = seconds_until(fps, [&](Seconds elapsed) {
      return std::log2(haze.update(even_statistics(0.2F), Rgb::all(1), 1, elapsed) / first_veil) > 0.75;
    });
    CHECK_NEAR(haze_time, 0.13, a_frame);

    const auto gain_of = [](const LocalTone& tone) { return tone.mesh(TotalExposure{1}, 1, {})->gains[0].g; };
    LocalTone three_quarters;
    three_quarters.observe(even_statistics(0.02F * std::exp2(0.6F)), 1, nullptr, opening);
    LocalTone tone;
    tone.observe(even_statistics(0.02F), 1, nullptr, opening);
    const double tone_time = seconds_until(fps, [&](Seconds elapsed) {
      tone.observe(even_statistics(0.02F * std::exp2(0.8F)), 1, nullptr, elapsed);
      return gain_of(tone) < gain_of(three_quarters);
    });
    CHECK_NEAR(tone_time, 0.13, a_frame);
  }
}

TEST_CASE("a light that stays is hidden from metering for two seconds at any frame rate") {
  for (const int fps : filter_rates) {
    CAPTURE(fps);
    GlareFilter glare;
    const auto hides = [&](float lamp, Seconds elapsed) {
      CoarseZones zones{{16, 16}, even_statistics(0.1F).zones};
      zones.zones[40].mean = Rgb::all(lamp);
      const bool hidden = glare.apply(zones, 1, elapsed);
      CHECK_NEAR(zones.zones[40].mean.g, hidden ? 0.1 : lamp, 1e-6);
      return hidden;
    };
    for (int frame = 0; frame < fps; ++frame) {
      CHECK_FALSE(hides(0.1F, Seconds{1.0 / fps}));
    }
    CHECK_NEAR(seconds_until(fps, [&](Seconds elapsed) { return !hides(0.8F, elapsed); }), 2, 0.05);
  }
}

TEST_CASE("a fast camera does not take a pan for passing lights") {
  for (const int fps : {30, 120}) {
    GlareFilter glare;
    int frames_with_glare = 0;
    for (int frame = 0; frame < fps; ++frame) {
      // Stripes of ±1 EV, which pass twice a second.
      CoarseZones zones{{16, 16}, {}};
      for (int zone = 0; zone < 256; ++zone) {
        const double phase = 2 * std::numbers::pi * (zone / 16.0 + 2.0 * frame / fps);
        zones.zones.push_back({Rgb::all(static_cast<float>(0.1 * std::exp2(std::sin(phase))))});
      }
      frames_with_glare += glare.apply(zones, 1, Seconds{1.0 / fps}) ? 1 : 0;
    }
    CHECK_EQ(frames_with_glare, 0);
  }
}

/// When focus would search again, in a scene whose sharpness in EV is a function of the seconds since it settled.
template <typename Sharpness>
double seconds_to_new_search(int fps, Sharpness sharpness_ev) {
  SceneChangeDetector detector;
  const auto see = [&](double ev, Seconds elapsed) {
    detector.track_lens(true, elapsed);
    return detector.update(std::exp2(ev), elapsed);
  };
  for (int frame = 0; frame < 3 * fps; ++frame) {
    CHECK_FALSE(see(0, Seconds{1.0 / fps}));
  }
  Seconds time{};
  return seconds_until(fps, [&](Seconds elapsed) { return see(sharpness_ev((time += elapsed).count()), elapsed); });
}

TEST_CASE("focus searches again a tenth of a second after a change ends, and not for a blink, at any frame rate") {
  for (const int fps : filter_rates) {
    CAPTURE(fps);
    const double slack = std::max(1.0 / fps, 1.0 / 30) + 1e-6;
    CHECK_NEAR(seconds_to_new_search(fps, [](double time) { return -4 * std::min(time, 1.0); }), 1.1, slack);
    CHECK_EQ(seconds_to_new_search(fps, [](double time) { return time > 0.45 && time < 0.53 ? -1 : 0; }), 5);
  }
}

}  // namespace
}  // namespace chorus::test
