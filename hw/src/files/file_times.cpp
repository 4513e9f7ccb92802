#include "hw/src/files/file_times.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "chorus/core/error.hpp"
#include "core/internal/base/text.hpp"
#include "core/internal/geometry/optics_settings.hpp"
#include "hw/src/playback/cadence.hpp"

namespace chorus {
namespace {

void time_in_order(std::size_t frames, Seconds period, Footage& footage) {
  footage.clock = Footage::Clock::own;
  footage.times.clear();
  for (std::size_t frame = 0; frame < frames; ++frame) {
    footage.times.push_back(to_duration(period * static_cast<double>(frame)));
  }
}

std::int64_t checked_product(std::int64_t stamp, std::int64_t factor) {
  // This leaves room to add a file's frames, and to subtract one time from another.
  constexpr std::int64_t largest = INT64_MAX / 2;
  if (stamp > largest / factor) {
    throw InputError(fmt::format("the number {} in a file's name is too large; check numbering", stamp));
  }
  return stamp * factor;
}

// A file of several frames stands for as many as the fullest holds, so one that is cut short leaves a gap.
void time_by_number(const FrameFiles& files, const NameStamps& stamps, Footage& footage) {
  const auto& counts = files.frames_per_file();
  const auto most = static_cast<std::int64_t>(std::ranges::max(counts));
  footage.clock = Footage::Clock::numbers;
  for (std::size_t file = 0; file < counts.size(); ++file) {
    for (std::size_t frame = 0; frame < counts[file]; ++frame) {
      footage.times.emplace_back(checked_product(stamps.values[file], most) + static_cast<std::int64_t>(frame));
    }
  }
}

void time_by_name(const NameStamps& stamps, Duration unit, Footage& footage) {
  footage.clock = Footage::Clock::names;
  for (const std::int64_t stamp : stamps.values) {
    footage.times.emplace_back(checked_product(stamp, unit.count()));
  }
}

std::optional<Duration> time_unit_of(const NameStamps& stamps, Numbering numbering, Seconds camera_period) {
  using namespace std::chrono_literals;
  if (stamps.nanoseconds) {
    return 1ns;
  }
  switch (numbering) {
    case Numbering::automatic:
      return guess_time_unit(stamps.values, camera_period);
    case Numbering::seconds:
      return 1s;
    case Numbering::milliseconds:
      return 1ms;
    case Numbering::microseconds:
      return 1us;
    case Numbering::nanoseconds:
      return 1ns;
    default:
      return std::nullopt;
  }
}

/// Whether most files hold as many frames as the fullest.
bool has_even_files(const FrameFiles& files) {
  const auto& counts = files.frames_per_file();
  return 2 * std::ranges::count(counts, std::ranges::max(counts)) >= std::ssize(counts);
}

/// Returns why the names cannot time the frames, or nothing if they have.
std::optional<std::string> time_by_stamps(const FrameFiles& files, Numbering numbering, Seconds camera_period,
                                          Footage& footage) {
  const std::optional<NameStamps>& stamps = files.sequence().stamps;
  if (!stamps) {
    return "no number or time that tells them apart";
  }
  const std::optional<Duration> unit = time_unit_of(*stamps, numbering, camera_period);
  if (unit ? files.size() > stamps->values.size() : !has_even_files(files)) {
    return "one number for each file, and the files have several frames";
  }
  if (!unit) {
    time_by_number(files, *stamps, footage);
    return std::nullopt;
  }
  if (numbering == Numbering::frames) {
    return "times, and no frame numbers";
  }
  time_by_name(*stamps, *unit, footage);
  if (measure_cadence(footage.times, camera_period).value().period.count() > 1 / frame_rate.low) {
    return fmt::format("times that are over {} seconds apart", 1 / frame_rate.low);
  }
  if (numbering == Numbering::automatic && *unit == std::chrono::milliseconds(1) &&
      stamps->values.front() < INT32_MAX) {
    footage.info.warnings.emplace_back(
        "has files whose names seem to be times in milliseconds; source.numbering says what they are");
  }
  return std::nullopt;
}

}  // namespace

Numbering read_numbering(Section& section) {
  Numbering numbering = Numbering::automatic;
  section.choice(
      {"numbering", "What the numbers in a sequence's names are: frame numbers, a mere order, or times in that unit."},
      numbering,
      {{"auto", Numbering::automatic},
       {"frames", Numbering::frames},
       {"order", Numbering::order},
       {"s", Numbering::seconds},
       {"ms", Numbering::milliseconds},
       {"us", Numbering::microseconds},
       {"ns", Numbering::nanoseconds}});
  return numbering;
}

void time_frames(const FrameFiles& files, Numbering numbering, Seconds camera_period, Footage& footage) {
  const Sequence& sequence = files.sequence();
  std::vector<std::string>& warnings = footage.info.warnings;
  if (!sequence.is_series || numbering == Numbering::order) {
    time_in_order(files.size(), camera_period, footage);
  } else if (const auto obstacle = time_by_stamps(files, numbering, camera_period, footage)) {
    if (numbering != Numbering::automatic) {
      throw InputError(fmt::format("its files' names have {}; set numbering = \"order\"", *obstacle));
    }
    warnings.push_back(fmt::format("has files whose names have {}, so they play in order", *obstacle));
    time_in_order(files.size(), camera_period, footage);
  }
  footage.last = footage.times.back();
  if (!sequence.left_out.empty()) {
    warnings.push_back(
        fmt::format("leaves out the files that have no number, such as {}", in_quotes(sequence.left_out.front())));
  }
}

}  // namespace chorus
