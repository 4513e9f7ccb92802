#include "group/internal/probe.hpp"

#include <cmath>
#include <functional>
#include <numeric>

#include <fmt/format.h>

#include "core/internal/base/median.hpp"
#include "core/internal/base/text.hpp"
#include "group/src/probe/test_bench.hpp"

namespace chorus {
namespace {

using Readings = std::vector<TestBench::Reading>;

// More than the longest delay that a description can name.
constexpr std::size_t frames_per_step = 10;

// The largest factor by which a test raises the exposure.
constexpr double largest_step = 4;

class Prober {
 public:
  Prober(const RigCamera& camera, const SensorMode& mode)
      : mode_(mode), base_(registers_of({mode.line_time * mode.frame_lines / 8, 1})), bench_(camera, base_) {}

  ProbeResult run() {
    find_base();
    const Exposure base = mode_.exposure(base_);
    Registers longer = base_;
    longer.exposure_lines *= 2;
    Registers slower = base_;
    slower.frame_lines += slower.frame_lines / 4;
    const auto brightness = [&](const Readings& frames, std::size_t i) { return signal(frames[i]); };
    const auto length = [](const Readings& frames, std::size_t i) {
      return to_seconds(frames[i + 1].timestamp - frames[i].timestamp);
    };
    ProbeResult result{{delay_of(longer, brightness, "shutter time"),
                        delay_of(registers_of({base.time, 2 * base.analog_gain}), brightness, "gain"),
                        delay_of(slower, length, "frame length")}};
    result.exposure_slope = slope_of(
        [&](double factor) {
          return registers_of({base.time * factor, base.analog_gain});
        },
        result);
    result.gain_slope = slope_of(
        [&](double factor) {
          return registers_of({base.time, base.analog_gain * factor});
        },
        result);
    result.black_level = black_level();
    return result;
  }

 private:
  [[nodiscard]] Registers registers_of(const Exposure& exposure) const {
    return mode_.registers(exposure, {0, exposure.analog_gain, false});
  }

  // The mean green in the darker half of the view, which lamps and sky do not clip.
  [[nodiscard]] double signal(const TestBench::Reading& frame) const {
    double sum = 0;
    for (const std::size_t zone : zones_) {
      sum += frame.zones[zone].mean.g / static_cast<double>(zones_.size());
    }
    return sum;
  }

  TestBench::Reading settled_frame(const Registers& registers) {
    const Readings frames = bench_.after_writing(registers, frames_per_step);
    return *std::find_if(frames.rbegin(), frames.rend() - 1, std::mem_fn(&TestBench::Reading::sound));
  }

  double settled_signal(const Registers& registers) { return signal(settled_frame(registers)); }

  // Where the line through two exposures meets a time of zero. So the lens needs no cap.
  double black_level() {
    bench_.keep_black();
    Registers shortest = base_;
    shortest.exposure_lines = std::max(mode_.least_lines, base_.exposure_lines / 16);
    const double share = mode_.exposure(shortest).time / mode_.exposure(base_).time;
    if (share > 0.5) {
      throw Error("sees a scene that is too bright to measure");
    }
    return std::max(0.0, (settled_signal(shortest) - share * settled_signal(base_)) / (1 - share));
  }

  void choose_darker_half(const TestBench::Reading& frame) {
    zones_.resize(frame.zones.size());
    std::iota(zones_.begin(), zones_.end(), 0);
    std::ranges::stable_sort(zones_, {},
                             [&](std::size_t zone) { return frame.zones[zone].mean.g + frame.zones[zone].clipped; });
    zones_.resize(zones_.size() / 2);
  }

  // Finds the exposure that all tests start from. It leaves room for the largest step, in time, gain and signal.
  void find_base() {
    constexpr double wanted = 0.08;
    constexpr int rounds = 5;
    // A clipped signal does not show the size of the error, so the exposure is cut by a fixed factor.
    constexpr double clipped_level = 0.8;
    constexpr double cut_when_clipped = 0.02;
    constexpr double least_level = 1e-3;
    const Seconds longest = mode_.line_time * (mode_.frame_lines - mode_.margin_lines) / largest_step;
    const double most_gain = std::max(1.0, mode_.gain_table.back() / largest_step);
    for (int round = 0; round < rounds; ++round) {
      const TestBench::Reading frame = settled_frame(base_);
      choose_darker_half(frame);
      const double level = signal(frame);
      const double factor = level > clipped_level ? cut_when_clipped : wanted / std::max(level, least_level);
      const TotalExposure total = mode_.exposure(base_).total() * factor;
      base_ = registers_of({std::min(total, longest), std::clamp(total / longest, 1.0, most_gain)});
    }
    // Below this, noise spoils the measurement; above it, the largest step would clip.
    if (const double level = settled_signal(base_); level < wanted / 8 || level > 3 * wanted) {
      throw Error(fmt::format("sees a scene that is too {} to measure", level < wanted ? "dark" : "bright"));
    }
  }

  // The first frame after a write in which a figure has gone half its way, as the median of three tries.
  template <typename Figure>
  int delay_of(const Registers& changed, Figure figure, std::string_view name) {
    // The smallest change that is asked for is a quarter.
    constexpr double least_response = 1.15;
    constexpr int most_attempts = 12;
    std::vector<int> delays;
    for (int attempt = 0; delays.size() < 3; ++attempt) {
      if (attempt == most_attempts) {
        throw Error("loses too many frames to be measured");
      }
      static_cast<void>(settled_signal(base_));
      const Readings frames = bench_.after_writing(changed, frames_per_step);
      if (!std::ranges::all_of(frames, &TestBench::Reading::sound)) {
        continue;
      }
      const double from = figure(frames, 0);
      const double to = figure(frames, frames_per_step - 1);
      if (to < least_response * from) {
        throw Error(fmt::format("does not follow a change of its {}", name));
      }
      std::size_t delay = 1;
      while (figure(frames, delay) < (from + to) / 2) {
        ++delay;
      }
      delays.push_back(static_cast<int>(delay));
    }
    return median(delays);
  }

  // The least-squares slope of the signal's rise over the rise that was asked for. 1 is perfectly linear.
  template <typename Setting>
  double slope_of(Setting registers_for, ProbeResult& result) {
    const double start = settled_signal(base_);
    double products = 0;
    double squares = 1e-12;
    for (const double factor : {1.5, 2.0, 3.0, largest_step}) {
      const Registers registers = registers_for(factor);
      const double asked = mode_.exposure(registers).total() / mode_.exposure(base_).total();
      const double got = settled_signal(registers) / start;
      products += (asked - 1) * (got - 1);
      squares += (asked - 1) * (asked - 1);
      result.worst_error = std::max(result.worst_error, std::abs(got / asked - 1));
    }
    return products / squares;
  }

  const SensorMode& mode_;
  Registers base_;
  TestBench bench_;
  std::vector<std::size_t> zones_;
};

std::optional<Seconds> line_time_of(const RigCamera& camera, const SensorMode& mode) {
  const Registers usual = mode.registers({mode.line_time * mode.least_lines});
  Registers slower = usual;
  slower.frame_lines += usual.frame_lines / 2;
  TestBench bench(camera, usual);
  const auto period_with = [&](const Registers& registers) {
    const Readings frames = bench.after_writing(registers, 3 * frames_per_step);
    std::vector<Seconds> periods;
    for (std::size_t i = frames_per_step; i < frames.size(); ++i) {
      const auto count = static_cast<std::int32_t>(frames[i].sequence - frames[i - 1].sequence);
      periods.push_back(Seconds{frames[i].timestamp - frames[i - 1].timestamp} / std::max(1, count));
    }
    return median(periods);
  };
  const Seconds period = period_with(usual);
  const Seconds added = period_with(slower) - period;
  return added > period / 10 ? std::optional(added / (slower.frame_lines - usual.frame_lines)) : std::nullopt;
}

/// Puts the camera's name before what a measurement throws.
template <typename Measure>
auto measured(const RigCamera& camera, const Measure& measure) {
  const std::string name = "camera " + in_quotes(camera.spec.name);
  if (!can_be_probed(camera)) {
    throw InputError(name + " cannot be probed: that needs exposure controls, and one exposure per frame");
  }
  try {
    return measure(camera, camera.source->info().mode.value_or(SensorMode{}));
  } catch (const Error& error) {
    throw Error(name + " " + error.what());
  }
}

}  // namespace

bool can_be_probed(const RigCamera& camera) {
  return camera.source->info().mode && camera.source->info().format.exposures == 1;
}

ProbeResult probe(const RigCamera& camera) {
  return measured(camera, [](const RigCamera& own, const SensorMode& mode) { return Prober(own, mode).run(); });
}

std::optional<Seconds> measure_line_time(const RigCamera& camera) { return measured(camera, line_time_of); }

}  // namespace chorus
