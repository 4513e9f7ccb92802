#include "apps/src/align/imported_rig.hpp"

#include <fmt/format.h>

#include "apps/src/align/rig_draft.hpp"
#include "chorus/core/error.hpp"
#include "core/internal/base/text.hpp"
#include "core/internal/calibration/calibration_file.hpp"
#include "core/internal/geometry/optics_settings.hpp"
#include "core/internal/geometry/optics_tables.hpp"
#include "core/internal/geometry/overlaps.hpp"
#include "core/internal/settings/toml.hpp"
#include "hw/internal/alignment.hpp"

namespace chorus {
namespace {

std::optional<std::filesystem::path> picture_named(const std::filesystem::path& folder, const std::string& name) {
  for (const char* extension : {".png", ".jpg", ".jpeg", ".bmp", ".tif", ".tiff", ".PNG", ".JPG", ".JPEG", ".BMP"}) {
    const std::filesystem::path path = folder / (name + extension);
    if (std::error_code ignored; std::filesystem::is_regular_file(path, ignored)) {
      return path;
    }
  }
  return std::nullopt;
}

// A camera's name also names files.
std::string usable_name(const std::string& name) {
  std::string usable = printable(name);
  std::ranges::replace_if(
      usable, [](char letter) { return letter == '/' || letter == '\\'; }, '_');
  return usable.starts_with('.') || usable == "view" ? "_" + usable : usable;
}

/// Cameras above the ground that look down at it get the ground, and others the sphere.
Surface surface_for(std::span<const Pose> poses) {
  double downwards = 0;
  for (const Pose& pose : poses) {
    downwards -= pose.rotation[2][2] / static_cast<double>(poses.size());
  }
  const bool above_ground = std::ranges::all_of(poses, [](const Pose& pose) { return pose.position.z > 0.1; });
  return above_ground && downwards > std::sin(radians(15)) ? ground_around(poses) : Surface{Surface::Type::sphere};
}

class RigImporter {
 public:
  explicit RigImporter(std::filesystem::path folder) : folder_(std::move(folder)) {}

  void add_file(const std::filesystem::path& path) {
    const std::vector<CalibratedCamera> cameras = read_calibration_file(path);
    std::vector<std::string> own_names;
    for (const CalibratedCamera& camera : cameras) {
      if (!camera.name.empty() && std::ranges::count(own_names, camera.name) > 0) {
        warn(path, "has several calibrations of a camera, and the first of each is taken");
        continue;
      }
      own_names.push_back(camera.name);
      const std::string listed = camera.name.empty() ? fmt::format("cam{}", own_names.size() - 1) : camera.name;
      add_camera(path, usable_name(cameras.size() == 1 ? path.stem().string() : listed), camera);
    }
  }

  ImportedRig finish() {
    SettingValue rig;
    rig.set("version", SettingValue::of(1.0));
    if (poses_.size() == tables_.size()) {
      const Surface surface = surface_for(poses_);
      if (!find_overlaps(surface, fields_of_view_).empty()) {
        rig.table("group").set("mode", SettingValue::of(std::string("stitch")));
      }
      rig.table("group").set("surface", surface_table(surface));
    }
    rig.set("camera", SettingValue::of(tables_));
    const char* advice =
        "# A camera with a source of type \"sim\" is simulated. Give it a picture, a clip or a device.\n";
    return {(simulated_ ? advice : "") + toml_document(rig), warnings_};
  }

 private:
  void warn(const std::filesystem::path& path, const std::string& text) {
    const std::string warning = fmt::format("{}: {}", printable(path.string()), text);
    if (!text.empty() && std::ranges::count(warnings_, warning) == 0) {
      warnings_.push_back(warning);
    }
  }

  void add_camera(const std::filesystem::path& path, const std::string& name, const CalibratedCamera& camera) {
    if (!camera.mistake.empty()) {
      throw InputError(camera.mistake);
    }
    if (std::ranges::count(tables_, name, [](const SettingValue& table) { return table.text_of("name"); }) > 0) {
      throw InputError(
          fmt::format("{}: would make a second camera {}; rename a file", printable(path.string()), in_quotes(name)));
    }
    SettingValue table{.source = std::make_shared<const SettingsSource>(SettingsSource{path.string()})};
    table.set("name", SettingValue::of(name));
    const std::optional<std::filesystem::path> picture = picture_named(path.parent_path(), name);
    table.table("source").set("type", SettingValue::of(std::string(picture ? "files" : "sim")));
    if (picture) {
      table.table("source").set("path", SettingValue::of(path_seen_from(folder_, *picture)));
    }
    simulated_ = simulated_ || !picture;
    table.set("lens", lens_table(camera.lens));
    if (camera.pose) {
      table.set("pose", pose_table(*camera.pose));
      poses_.push_back(*camera.pose);
      Lens lens = camera.lens;
      lens.size = likely_frame_size(lens);
      fields_of_view_.push_back({lens.size, Optics{lens, *camera.pose}});
    }
    check_optics(table, path);
    tables_.push_back(std::move(table));
    warn(path, camera.model_guess.empty() ? "" : camera.model_guess + "; if it is not, change lens.model in the rig");
    warn(path, camera.pose_axes);
    std::ranges::for_each(camera.notes, [&](const std::string& note) { warn(path, note); });
  }

  static void check_optics(const SettingValue& camera, const std::filesystem::path& path) {
    read_settings(parse_toml(toml_document(camera), {path.string() + ", as a rig"}), [](Section& section) {
      Lens lens;
      Pose pose;
      section.table({"lens"}, [&](Section& s) { read_lens(s, lens, {}); });
      section.table({"pose"}, [&](Section& s) { read_pose(s, pose); });
      section.skip_rest();
    });
  }

  std::filesystem::path folder_;
  std::vector<SettingValue> tables_;
  std::vector<Pose> poses_;
  std::vector<FieldOfView> fields_of_view_;
  std::vector<std::string> warnings_;
  bool simulated_ = false;
};

}  // namespace

ImportedRig import_calibrations(std::span<const std::string> files, const std::filesystem::path& folder) {
  RigImporter importer(folder);
  for (const std::string& file : files) {
    importer.add_file(file);
  }
  return importer.finish();
}

}  // namespace chorus
