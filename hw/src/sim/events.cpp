#include "hw/src/sim/events.hpp"

#include <algorithm>
#include <cmath>

#include "core/internal/base/text.hpp"
#include "hw/src/scenes/scene.hpp"

namespace chorus {
namespace {

// The margin keeps rounding from moving an event that falls exactly on a frame.
constexpr Seconds time_slack{1e-6};

Event read_event(Section& section, std::span<const std::string> camera_names) {
  constexpr Range seconds{0, 1e7};
  Event event;
  double at = 0;
  section.number({"at", "Seconds from the first set.", true}, at, seconds);
  event.at = Seconds{at};
  section.number({"light_ev", "The light from then on, relative to the start."}, event.light_ev, {-30, 30});
  if (Illuminant colour; read_illuminant(section, colour)) {
    event.colour = colour;
  }
  section.number({"subject", "`scene.subject` from then on."}, event.subject, {0, 1});
  section.number({"headlight", "The cd/m² of a lamp that crosses the view within `duration`."}, event.headlight,
                 {0, 1e9});
  if (section.text({"camera", "The simulated camera that has the fault, or that alone sees the headlight."},
                   event.camera) &&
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
                  {"repeat_sequence", Fault::repeat_sequence},
                  {"knock", Fault::knock}});
  section.when(event.fault == Fault::knock, "knock", [&](Section& s) {
    s.numbers({"turn_deg", "How far the camera turns about the vehicle's x, y and z."}, event.turn_deg, {3, 3},
              {-90, 90});
  });
  std::optional<double> duration;
  if (section.number({"duration", "In seconds. By default one frame, and for a knock for good."}, duration, seconds)) {
    event.duration = Seconds{duration.value_or(0)};
  }
  const auto count_of = [&](std::initializer_list<const char*> keys) {
    return std::ranges::count_if(keys, [&](const char* key) { return section.has(key); });
  };
  const bool changes_light = count_of({"light_ev", "kelvin", "lamp", "tint_ev"}) > 0;
  const auto kinds = count_of({"subject", "headlight", "fault"}) + (changes_light ? 1 : 0);
  const bool lasting = changes_light || section.has("subject");
  if (kinds != 1 || (section.has("fault") && !section.has("camera")) ||
      (lasting && (section.has("camera") || section.has("duration")))) {
    section.refuse("",
                   "needs either a light (light_ev, kelvin, lamp, tint_ev), subject, headlight, or camera and fault; "
                   "only the last two take a duration");
  }
  return event;
}

bool is_active(const Event& event, Fault fault, Seconds time) {
  return event.fault == fault && time + time_slack >= event.at && time + time_slack - event.at < event.duration;
}

const Event* latest(const std::vector<Event>& events, Seconds time) {
  const auto later = std::ranges::upper_bound(events, std::max(time, Seconds{}) + time_slack, {}, &Event::at);
  return later == events.begin() ? nullptr : &*(later - 1);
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

EventSchedule::EventSchedule(std::span<const Event> events, const std::string& camera, Seconds period) {
  for (const Event& event : events) {
    if (event.light_ev) {
      lights_.push_back(event);
    }
    if (event.colour) {
      colours_.push_back(event);
    }
    if (event.subject) {
      subjects_.push_back(event);
    }
    if ((event.headlight || event.fault != Fault::none) && (event.camera == camera || event.camera.empty())) {
      (event.headlight ? headlights_ : faults_).emplace_back(event).duration =
          event.duration.value_or(event.fault == Fault::knock ? Seconds::max() : period);
    }
  }
}

double EventSchedule::light(Seconds time) const {
  const Event* event = latest(lights_, time);
  return event != nullptr ? std::exp2(event->light_ev.value_or(0)) : 1;
}

std::optional<Illuminant> EventSchedule::colour(Seconds time) const {
  const Event* event = latest(colours_, time);
  return event != nullptr ? event->colour : std::nullopt;
}

std::optional<double> EventSchedule::subject(Seconds time) const {
  const Event* event = latest(subjects_, time);
  return event != nullptr ? event->subject : std::nullopt;
}

std::optional<EventSchedule::Headlight> EventSchedule::headlight(Seconds time) const {
  const Event* event = latest(headlights_, time);
  if (event == nullptr || time - event->at >= event->duration) {
    return std::nullopt;
  }
  return Headlight{event->headlight.value_or(0), (time - event->at) / event->duration.value_or(Seconds{1})};
}

bool EventSchedule::has_fault(Fault fault, Seconds time) const {
  return std::ranges::any_of(faults_, [&](const Event& event) { return is_active(event, fault, time); });
}

std::array<double, 3> EventSchedule::turn_deg(Seconds time) const {
  std::array<double, 3> turn{};
  for (const Event& event : faults_) {
    if (is_active(event, Fault::knock, time)) {
      std::ranges::transform(turn, event.turn_deg, turn.begin(), std::plus{});
    }
  }
  return turn;
}

}  // namespace chorus
