#include "hw/src/sim/events.hpp"

#include <algorithm>
#include <cmath>

#include "core/src/io/text.hpp"

namespace chorus {
namespace {

// So that rounding cannot move an event that falls on a frame.
constexpr Seconds rounding{1e-6};

Event read_event(Section& section, std::span<const std::string> camera_names) {
  constexpr Range seconds{0, 1e7};
  Event event;
  double at = 0;
  section.number({"at", "Seconds from the first set.", true}, at, seconds);
  event.at = Seconds{at};
  section.number({"light_ev", "The light from then on, relative to the start."}, event.light_ev, {-30, 30});
  if (section.text({"camera", "The simulated camera that has the fault."}, event.camera) &&
      std::ranges::count(camera_names, event.camera) == 0) {
    section.refuse("camera", "names no camera" + did_you_mean(event.camera, camera_names));
  }
  section.choice({"fault", "What goes wrong; see docs/faults.md."}, event.fault,
                 {{"stall", Fault::stall},
                  {"drop", Fault::drop},
                  {"corrupt", Fault::corrupt},
                  {"garbage", Fault::garbage},
                  {"lost_write", Fault::lost_write},
                  {"unplug", Fault::unplug},
                  {"stuck_job", Fault::stuck_job},
                  {"cover", Fault::cover},
                  {"freeze_clock", Fault::freeze_clock},
                  {"jump_clock", Fault::jump_clock},
                  {"repeat_sequence", Fault::repeat_sequence}});
  std::optional<double> duration;
  if (section.number({"duration", "Seconds that the fault lasts. By default one frame."}, duration, seconds)) {
    event.duration = Seconds{duration.value_or(0)};
  }
  const bool fault = section.has("fault");
  if (section.has("light_ev") == fault || section.has("camera") != fault || (section.has("duration") && !fault)) {
    section.refuse("", "needs either light_ev, or camera and fault with a duration if wanted");
  }
  return event;
}

}  // namespace

std::vector<Event> read_events(Section& rig, std::span<const std::string> camera_names) {
  constexpr std::size_t most_events = 100'000;
  std::vector<Event> events;
  rig.tables({"event", "Changes of light and faults, for simulated cameras."}, most_events,
             [&](Section& section) { events.push_back(read_event(section, camera_names)); });
  std::ranges::stable_sort(events, {}, &Event::at);
  return events;
}

Script::Script(std::span<const Event> events, const std::string& camera, Seconds period) {
  for (const Event& event : events) {
    if (event.light_ev) {
      lights_.push_back(event);
    } else if (event.camera == camera) {
      faults_.push_back(event);
      faults_.back().duration = event.duration.value_or(period);
    }
  }
}

double Script::light(Seconds time) const {
  const auto later = std::ranges::upper_bound(lights_, std::max(time, Seconds{}) + rounding, {}, &Event::at);
  return later == lights_.begin() ? 1 : std::exp2((later - 1)->light_ev.value_or(0));
}

bool Script::suffers(Fault fault, Seconds time) const {
  return std::ranges::any_of(faults_, [&](const Event& event) {
    return event.fault == fault && time + rounding >= event.at && time + rounding - event.at < event.duration;
  });
}

}  // namespace chorus
