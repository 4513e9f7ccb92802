#include <fmt/core.h>

#include "chorus/core/error.hpp"
#include "core/internal/base/text.hpp"
#include "core/internal/geometry/optics_settings.hpp"
#include "core/internal/settings/toml.hpp"
#include "group/internal/learned.hpp"
#include "group/src/rig/rig_settings.hpp"
#include "group/src/rig/schedule.hpp"

namespace chorus {
namespace {

const std::initializer_list<std::pair<std::string_view, GroupMode>> modes{{"independent", GroupMode::independent},
                                                                          {"shared", GroupMode::shared},
                                                                          {"follow", GroupMode::follow},
                                                                          {"stitch", GroupMode::stitch}};

void read_stitch(Section& section, RigSpec& rig) {
  StitchSettings& stitch = rig.stitch;
  section.number({"max_spread_ev", "How far the sensors' exposures may lie apart."}, stitch.max_spread_ev, {0, 6});
  section.number({"max_gain_ev", "The largest plain gain, either way, that may match a camera."}, stitch.max_gain_ev,
                 {0, 6});
  if (Size nodes;
      section.size({"mesh", "The nodes of each camera's gain mesh. By default 25×25, or 65×65 for a processed camera."},
                   nodes, {2, 65})) {
    stitch.mesh = nodes;
  }
  section.number({"stiffness", "Higher values give smoother meshes that match less closely."}, stitch.stiffness,
                 {0.01, 1e4});
  section.number(
      {"local_exposure", "How far each part of the view keeps its own exposure. 0 gives all one brightness."},
      stitch.local_exposure, {0, 1});
  std::filesystem::path path;
  if (section.path({"learned", "A file from `--save-learned`, so that the first set is already matched."}, path)) {
    load_or_refuse(section, "learned", [&] {
      read_settings(read_toml(path), [&](Section& file) { read_learned(file, rig.names, stitch.learned); });
    });
  }
}

void read_group(Section& section, RigSpec& rig, GivenOverlaps& given) {
  read_name(section, {"name", "By default the file's."}, rig.name);
  section.number({"fps", "The frame rate of cameras that give none."}, rig.fps, frame_rate);
  section.choice(
      {"mode",
       "Each camera for itself; one exposure and white balance for all; all copy `leader`; or matched without seams."},
      rig.mode, modes);
  std::string leader;
  if (section.text({"leader", "The camera that `follow` copies. By default the first."}, leader)) {
    rig.leader = camera_named(section, "leader", leader, rig).value_or(0);
  }
  section.choice(
      {"sync", "Sensors run free, start on one hardware trigger, or are held in phase by their frame length."},
      rig.sync,
      {{"free", Synchronisation::free}, {"trigger", Synchronisation::trigger}, {"lock", Synchronisation::lock}});
  section.choice(
      {"render_from",
       "Whose statistics a set is rendered from. `previous_set` has the least latency, and corrects a set late."},
      rig.render_from, {{"own_set", RenderFrom::own_set}, {"previous_set", RenderFrom::previous_set}});
  section.flag({"strict", "Fails the run when a frame is lost."}, rig.strict);
  section.choice(
      {"blend", "Whether the report, and a rig without `[view]`, cut hard from camera to camera, which hides nothing."},
      rig.feathered, {{"cut", false}, {"feather", true}});
  std::string scene;
  section.text({"scene", "The table of `[scenes]` that is in force."}, scene);
  section.table({"policy", "Replaces what the mode decides."},
                [&](Section& s) { read_algorithm(s, CHORUS_ROLE_POLICY, rig.origin.may_load_plugins, rig.policy); });
  section.table({"surface", "Where views are matched and shown."},
                [&](Section& s) { read_surface(s, rig.surface.emplace()); });
  section.table({"stitch", "How `stitch` mode matches cameras."}, [&](Section& s) { read_stitch(s, rig); });
  read_given_overlaps(section, rig, given);
}

void read_isps(Section& file, const DeviceFactory& devices, RigSpec& rig) {
  constexpr std::size_t most_isps = 64;
  file.tables({"isp", "With none, there is one named `isp0` that fits all cameras."}, most_isps, [&](Section& section) {
    IspSpec isp;
    if (read_name(section, {"name", "ISPs of one name in several rigs are one ISP.", true}, isp.name) &&
        std::ranges::count(rig.isps, isp.name, &IspSpec::name) > 0) {
      section.refuse("name", "is taken by an earlier ISP");
    }
    read_isp(section, isp);
    rig.isps.push_back(isp);
    rig.isp_devices.push_back(devices.read_isp(section));
  });
}

/// The camera that a sink names, where it names no view.
std::optional<std::size_t> picture_named(Section& sink, const std::string& name, const RigSpec& rig) {
  std::vector<std::string> names = rig.names;
  for (const SettingValue& view : view_tables(rig.resolved)) {
    names.push_back(view.text_of("name"));
  }
  if (const auto found = std::ranges::find(rig.names, name); found != rig.names.end()) {
    return found - rig.names.begin();
  }
  sink.refuse("picture", fmt::format("must name a camera or a view, and there is no {}{}", in_quotes(name),
                                     did_you_mean(name, names)));
  return std::nullopt;
}

void read_sinks(Section& file, RigSpec& rig) {
  file.tables({"sink", "GStreamer pipelines that `chorus run` feeds."}, 2 * most_cameras, [&](Section& section) {
    SinkSpec sink;
    std::string picture;
    if (section.text({"picture", "The name of a camera or of a view. `view` is the first view.", true}, picture)) {
      if (const std::optional<std::size_t> view = find_view_table(rig.resolved, picture)) {
        sink.view = *view;
      } else if (picture != first_view_name) {
        sink.camera = picture_named(section, picture, rig);
      }
    }
    section.text({"pipeline", "As for gst-launch-1.0, without the source. `{out}` stands for the output folder.", true},
                 sink.pipeline);
    rig.sinks.push_back(sink);
  });
}

}  // namespace

std::string_view to_string(GroupMode mode) { return modes.begin()[static_cast<int>(mode)].first; }

bool read_name(Section& section, const Key& key, std::string& name) {
  constexpr std::size_t longest = 200;
  std::string given;
  if (!section.text(key, given)) {
    return false;
  }
  name = given;
  if (name.size() > longest || name.front() == '.' || name.find_first_of("/\\") != std::string::npos) {
    section.refuse(key.name,
                   fmt::format("must be able to name a file: no slash, no dot in front, at most {} bytes", longest));
    return false;
  }
  return true;
}

std::optional<std::size_t> camera_named(Section& section, std::string_view key, const std::string& name,
                                        const RigSpec& rig) {
  const auto found = std::ranges::find(rig.names, name);
  if (found == rig.names.end()) {
    section.refuse(
        key, fmt::format("must name a camera, and there is no {}{}", in_quotes(name), did_you_mean(name, rig.names)));
    return std::nullopt;
  }
  return found - rig.names.begin();
}

void read_rig(Section& file, const DeviceFactory& devices, RigSpec& rig) {
  read_version(file, 1);
  GivenOverlaps given;
  file.table({"group", "The cameras as one."}, [&](Section& section) { read_group(section, rig, given); });
  read_isps(file, devices, rig);
  read_sinks(file, rig);
  file.table(
      {"scenes",
       "Named sets of changes, such as `scenes.night.defaults.ae.bias_ev` or `scenes.dusk.camera.left.awb.warmth`."},
      [](Section& section) { section.skip_rest(); });
  describe_schedule(file);
  for (const RigOrigin::Replacement& replacement : rig.origin.replacements) {
    rig.policy.factory = replacement.role == CHORUS_ROLE_POLICY ? replacement.factory : rig.policy.factory;
  }
  file.table({"defaults", "Keys of `[[camera]]` that apply to every camera, table by table and key by key."},
             [](Section& section) { section.skip_rest(); });
  const DeviceFactory::SourceReader read_source = devices.read_rig(file, rig.names);
  file.tables({"camera", "One for each camera.", true}, most_cameras,
              [&](Section& section) { read_camera(section, devices, read_source, rig); });
  read_views(file, devices, rig);
  if (file.sound() && rig.cameras.empty()) {
    file.refuse("camera", "must hold at least one camera");
  }
  if (file.sound()) {
    try {
      settle_overlaps(given, rig);
      check_stages_against_overlaps(file, rig);
      fit_to_mode(rig);
      combine_camera_settings(rig);
    } catch (const InputError& error) {
      file.refuse("group", error.what());
    }
  }
}

}  // namespace chorus
