#pragma once

#include <array>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "chorus/core/settings.hpp"
#include "hw/src/scenes/illuminant.hpp"

namespace chorus {

enum class Fault {
  none,
  stall,
  drop,
  corrupt,
  garbage,
  lost_write,
  unplug,
  stuck_job,
  cover,
  freeze_clock,
  jump_clock,
  repeat_sequence,
  knock
};

/// Something that happens in a simulation. Times count from the group's first set.
struct Event {
  Seconds at{};
  std::optional<double> light_ev;
  std::optional<Illuminant> colour;
  std::optional<double> subject;
  std::optional<double> headlight;
  std::string camera;
  Fault fault = Fault::none;
  std::optional<Seconds> duration;
  std::vector<double> turn_deg{1, 1, 1};  ///< Of a knock.
};

/// Reads the `[[event]]` tables.
[[nodiscard]] std::vector<Event> read_events(Section& rig, std::span<const std::string> camera_names);

/// The events as one camera meets them.
class EventSchedule {
 public:
  EventSchedule(std::span<const Event> events, const std::string& camera, Seconds period);

  /// The light at a time, relative to the start.
  [[nodiscard]] double light(Seconds time) const;
  /// Nothing until an event has changed it.
  [[nodiscard]] std::optional<Illuminant> colour(Seconds time) const;
  [[nodiscard]] std::optional<double> subject(Seconds time) const;

  struct Headlight {
    double luminance;
    double across;  ///< From 0 at the frame's left edge to 1 at its right.
  };
  [[nodiscard]] std::optional<Headlight> headlight(Seconds time) const;
  [[nodiscard]] bool has_fault(Fault fault, Seconds time) const;
  /// How knocks have turned the camera about the vehicle's axes, in degrees.
  [[nodiscard]] std::array<double, 3> turn_deg(Seconds time) const;
  [[nodiscard]] bool has_faults() const { return !faults_.empty(); }

 private:
  std::vector<Event> lights_;
  std::vector<Event> colours_;
  std::vector<Event> subjects_;
  std::vector<Event> headlights_;
  std::vector<Event> faults_;
};

}  // namespace chorus
