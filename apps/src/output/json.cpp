#include "apps/src/output/json.hpp"

#include <nlohmann/json.hpp>

namespace chorus {
namespace {

constexpr int format_version = 1;

double rounded(double value, double steps_per_unit = 1e5) {
  return std::round(value * steps_per_unit) / steps_per_unit;
}
double seconds(Seconds time) { return rounded(time.count(), 1e9); }
double microseconds(Seconds time) { return rounded(time.count() * 1e6, 1e3); }

Json frame_json(const CameraFrame& frame) {
  const auto given = [](bool known, Json value) { return known ? std::move(value) : Json(); };
  const bool ok = !frame.loss;
  Json json{{"state", ok ? "ok" : "missing"},
            {"sequence", given(frame.arrived, frame.sequence)},
            {"timestamp", given(frame.arrived, seconds(frame.timestamp))},
            {"exposure_us", given(frame.arrived, microseconds(frame.exposure.time))},
            {"analog_gain", given(frame.arrived, rounded(frame.exposure.analog_gain))},
            {"digital_gain", given(ok, rounded(frame.digital_gain))},
            {"wb_gains", given(ok, {rounded(frame.wb_gains.r), rounded(frame.wb_gains.g), rounded(frame.wb_gains.b)})}};
  if (frame.temperature) {
    json["kelvin"] = std::lround(frame.temperature->value);
  }
  if (const auto& control = frame.control) {
    json["lux"] = rounded(control->lux, 1e3);
    json["ae_converged"] = control->exposure_converged;
    json["awb_converged"] = control->white_converged;
    if (control->mains_hz > 0) {
      json["mains_hz"] = control->mains_hz;
    }
    if (control->flicker_hz > 0) {
      json["flicker_hz"] = std::round(control->flicker_hz * 10) / 10;
    }
    if (control->night) {
      json["night"] = true;
    }
    if (control->focus_state != FocusState::none) {
      constexpr std::array states{"none", "held", "searching", "focused", "failed"};
      json["focus"] = rounded(control->focus);
      json["focus_state"] = states.at(static_cast<std::size_t>(control->focus_state));
    }
  }
  if (frame.arrived && frame.exposure.iris < 1) {
    json["iris"] = rounded(frame.exposure.iris);
  }
  if (frame.loss) {
    json["reason"] = to_string(*frame.loss);
  }
  for (const auto& [name, holds] :
       {std::pair{"dissents", frame.dissents}, {"moved", frame.moved}, {"covered", frame.covered}}) {
    if (holds) {
      json[name] = true;
    }
  }
  return json;
}

Json counts_json(const FrameCounts& counts) {
  Json dropped = Json::object();
  for (const auto& [loss, count] : counts.dropped) {
    dropped[std::string(to_string(loss))] = count;
  }
  return {{"captured", counts.captured}, {"delivered", counts.delivered}, {"dropped", dropped}};
}

bool name_is_shared(std::span<const Group* const> groups, const std::string& name) {
  return std::ranges::count_if(groups, [&](const Group* group) {
           return std::ranges::count(group->rig().cameras(), name, &CameraInfo::name) > 0;
         }) > 1;
}

}  // namespace

std::string text_of(const Json& json, int indent) {
  return json.dump(indent, ' ', false, Json::error_handler_t::replace) + "\n";
}

Json set_json(const Rig& rig, const FrameSet& set, const std::optional<Seam>& seam) {
  Json json{{"set", set.number},
            {"time", seconds(set.time)},
            {"revision", set.revision},
            {"seam", seam ? Json(rounded(seam->median, 1e3)) : Json()},
            {"seam_p90", seam ? Json(rounded(seam->p90, 1e3)) : Json()}};
  for (std::size_t camera = 0; camera < set.cameras.size(); ++camera) {
    json["cameras"][rig.cameras()[camera].name] = frame_json(set.cameras[camera]);
  }
  for (const Notice& notice : set.notices) {
    json["notices"].push_back(
        {{"camera", notice.camera ? Json(rig.cameras()[*notice.camera].name) : Json()}, {"text", notice.text}});
  }
  return json;
}

Json summary_json(const Engine& engine, std::span<const Group* const> groups) {
  Json json{{"version", format_version}, {"sets", 0}};
  for (const Group* group : groups) {
    const Rig& rig = group->rig();
    const GroupStatus status = group->status();
    json["sets"] = std::max(json["sets"].get<std::int64_t>(), status.sets);
    for (std::size_t camera = 0; camera < status.cameras.size(); ++camera) {
      const std::string& name = rig.cameras()[camera].name;
      json["cameras"][name_is_shared(groups, name) ? rig.name() + "/" + name : name] =
          counts_json(status.cameras[camera]);
    }
    Json& own = json["groups"][rig.name()] = {{"sets", status.sets}};
    if (status.p99_control_delay > Duration{}) {
      own["control_delay_us"] = {{"median", microseconds(status.median_control_delay)},
                                 {"p99", microseconds(status.p99_control_delay)}};
    }
  }
  for (std::size_t isp = 0; isp < engine.budgets().size(); ++isp) {
    const IspUsage usage = engine.usage(isp);
    json["isps"][engine.budgets()[isp].name] = {{"utilisation", rounded(usage.utilisation)},
                                                {"deadline_misses", usage.deadline_misses},
                                                {"jobs", usage.jobs},
                                                {"worst_latency_us", microseconds(usage.worst_latency)}};
  }
  return json;
}

std::string trace_json(const Engine& engine) {
  std::vector<IspUsage> usages;
  Time origin = Time::max();
  for (std::size_t isp = 0; isp < engine.budgets().size(); ++isp) {
    usages.push_back(engine.usage(isp));
    for (const IspJobRecord& job : usages.back().timeline) {
      origin = std::min(origin, job.arrival);
    }
  }
  // Event by event, since a tree of them all would take many times the memory of their text.
  std::string text = R"({"displayTimeUnit":"ms","traceEvents":[)" +
                     text_of({{"ph", "M"}, {"pid", 1}, {"name", "process_name"}, {"args", {{"name", "Chorus ISPs"}}}});
  for (std::size_t isp = 0; isp < usages.size(); ++isp) {
    const IspBudget& budget = engine.budgets()[isp];
    text +=
        "," +
        text_of(
            {{"ph", "M"}, {"pid", 1}, {"tid", isp + 1}, {"name", "thread_name"}, {"args", {{"name", budget.name}}}});
    for (const IspJobRecord& job : usages[isp].timeline) {
      const CameraBudget& camera = budget.cameras[job.camera];
      text += "," + text_of({{"ph", "X"},
                             {"pid", 1},
                             {"tid", isp + 1},
                             {"name", camera.camera},
                             {"cat", camera.group},
                             {"ts", microseconds(job.start - origin)},
                             {"dur", microseconds(job.end - job.start)},
                             {"args",
                              {{"set", job.set},
                               {"waited_us", microseconds(job.start - job.arrival)},
                               {"slack_us", microseconds(job.deadline - job.end)}}}});
    }
  }
  return text + "]}\n";
}

}  // namespace chorus
