#include "apps/src/control/documents.hpp"

#include <cmath>

#include <nlohmann/json.hpp>

#include "core/internal/settings/toml.hpp"
#include "group/internal/revise.hpp"

namespace chorus {
namespace {

double to_thousandths(double value) { return std::round(value * 1000) / 1000; }

/// The table of the entries that every stage has.
constexpr std::string_view any_stage = "camera.stages.STAGE.";

bool is_live_entry(const SettingEntry& entry) {
  const std::string key = entry.table + entry.key;
  const std::size_t start = key.find('.') + 1;
  const std::string second_part = key.substr(start, key.find('.', start) - start);
  return (key.starts_with("group.") && is_live_group_key(second_part)) ||
         (key.starts_with("camera.") && is_live_camera_key(second_part));
}

bool is_stage_entry(const SettingEntry& entry) {
  return entry.table == "camera.stages." && entry.meaning.starts_with("A stage");
}

/// Whether a request can give the entry a value on its own.
bool is_plain_entry(const SettingEntry& entry) {
  return !entry.type.ends_with("table") && !entry.type.ends_with("tables") && entry.type != "path" &&
         entry.fallback != "required" && entry.table != any_stage;
}

/// The settings that a request can change. The reference lists the keys of stages once; here each stage has its own.
std::vector<SettingEntry> live_entries(const Rig& rig) {
  RigSpec blank;
  const std::vector<SettingEntry> all =
      describe_settings([&](Section& file) { read_rig(file, *rig.spec().origin.devices, blank); });
  std::vector<SettingEntry> stage_keys;
  std::ranges::copy_if(all, std::back_inserter(stage_keys), [](const auto& entry) { return entry.table == any_stage; });
  std::vector<SettingEntry> live;
  for (const SettingEntry& entry : all) {
    if (is_live_entry(entry) && is_stage_entry(entry)) {
      for (const SettingEntry& key : stage_keys) {
        live.push_back({entry.table, entry.key + "." + key.key, key.type, "", entry.meaning + " " + key.meaning});
      }
    } else if (is_live_entry(entry) && is_plain_entry(entry)) {
      live.push_back(entry);
    }
  }
  return live;
}

/// The value under a dotted key, as the dashboard shows it. Empty if the rig gives none.
std::string given_value(const SettingValue* at, std::string_view key) {
  while (at != nullptr && !key.empty()) {
    const std::string_view part = key.substr(0, key.find('.'));
    at = at->find(part);
    key.remove_prefix(std::min(key.size(), part.size() + 1));
  }
  if (at == nullptr) {
    return "";
  }
  return at->kind == SettingValue::Kind::text ? at->text : toml_value(*at);
}

Json views_json(const RigDescription& rig, const RigViews& drawn) {
  const auto point = [](Vector3 at) { return Json{at.x, at.y, at.z}; };
  Json views = Json::array();
  for (const ViewSpec& view : rig.views) {
    const Size size = drawn.size_of(views.size());
    Json own{{"name", view.name},
             {"type", to_string(view.type)},
             {"size", {size.width, size.height}},
             {"renderer", drawn.on_gpu(views.size()) ? "gpu" : "cpu"}};
    if (view.type == ViewSpec::Type::bowl) {
      own["eye"] = point(view.viewpoint.eye);
      own["target"] = point(view.viewpoint.target);
    }
    views.push_back(std::move(own));
  }
  return views;
}

}  // namespace

Json status_json(const Engine& engine, const GroupMonitor& monitor) {
  const Rig rig = monitor.group().current_rig();
  const GroupMonitor::State state = monitor.state();
  Json json = summary_json(engine, std::array<const Group*, 1>{&monitor.group()});
  json["group"] = rig.name();
  json["all_groups"] = Json::array();
  for (std::size_t index = 0; index < engine.group_count(); ++index) {
    json["all_groups"].push_back(engine.group(index).rig().name());
  }
  json["camera_names"] = rig.spec().names;
  json["mode"] = to_string(rig.spec().mode);
  const std::string scene = given_value(&rig.spec().resolved, "group.scene");
  json["scene"] = scene.empty() ? Json() : Json(scene);
  json["last"] = state.set.cameras.empty() ? Json() : set_json(rig, state.set, state.seam);
  json["views"] = views_json(rig.spec(), monitor.views());
  json["failed_outputs"] = state.failed_outputs;
  json["notices"] = Json::array();
  for (const auto& [time, notice] : state.notices) {
    json["notices"].push_back({{"time", to_thousandths(time.count())},
                               {"camera", notice.camera ? Json(rig.spec().names[*notice.camera]) : Json()},
                               {"text", notice.text}});
  }
  return json;
}

Json definitions_json(const Rig& rig, std::size_t camera) {
  static const std::vector<SettingEntry> entries = live_entries(rig);
  const SettingValue& file = rig.spec().resolved;
  Json list = Json::array();
  for (const SettingEntry& entry : entries) {
    const std::string key = entry.table + entry.key;
    const std::string value = key.starts_with("camera.")
                                  ? given_value(&file.find("camera")->items[camera], key.substr(key.find('.') + 1))
                                  : given_value(&file, key);
    list.push_back({{"key", key},
                    {"takes", entry.type},
                    {"default", entry.fallback},
                    {"meaning", entry.meaning},
                    {"value", value}});
  }
  return {{"settings", list}};
}

Json overlays_json(const GroupMonitor& monitor) {
  const RigSpec& rig = monitor.group().rig().spec();
  const FrameSet set = monitor.state().set;
  Json cameras = Json::array();
  for (std::size_t camera = 0; camera < rig.names.size(); ++camera) {
    Json& own = cameras.emplace_back(Json{{"name", rig.names[camera]}, {"patches", Json::array()}, {"mesh", nullptr}});
    if (const GainMesh* mesh = set.cameras.empty() ? nullptr : set.cameras[camera].parameters.mesh.get()) {
      std::vector<double> gains;
      for (const Rgb gain : mesh->gains) {
        gains.insert(gains.end(), {to_thousandths(gain.r), to_thousandths(gain.g), to_thousandths(gain.b)});
      }
      own["mesh"] = {{"columns", mesh->nodes.width}, {"rows", mesh->nodes.height}, {"gains", gains}};
    }
  }
  for (const Overlap& overlap : *rig.overlaps) {
    for (const Patch& patch : overlap.patches) {
      for (std::size_t side = 0; side < 2; ++side) {
        const FramePoint middle = patch[side][(patch[side].size() + patch_side) / 2];
        cameras[overlap.cameras[side]]["patches"].push_back(
            {to_thousandths(middle.u), to_thousandths(middle.v), overlap.cameras[1 - side]});
      }
    }
  }
  return {{"cameras", cameras}};
}

Json timeline_json(const Engine& engine) {
  constexpr std::size_t most_jobs = 32;
  Json isps = Json::object();
  for (std::size_t isp = 0; isp < engine.budgets().size(); ++isp) {
    const IspBudget& budget = engine.budgets()[isp];
    const IspUsage usage = engine.usage(isp);
    const auto seconds = [](Time time) { return to_seconds(time.time_since_epoch()); };
    Json& jobs = isps[budget.name] = Json::array();
    for (const IspJobRecord& job : std::span(usage.timeline).last(std::min(most_jobs, usage.timeline.size()))) {
      jobs.push_back({{"group", budget.cameras[job.camera].group},
                      {"camera", budget.cameras[job.camera].camera},
                      {"set", job.set},
                      {"start", seconds(job.start)},
                      {"end", seconds(job.end)},
                      {"deadline", seconds(job.deadline)}});
    }
  }
  return {{"isps", isps}};
}

}  // namespace chorus
