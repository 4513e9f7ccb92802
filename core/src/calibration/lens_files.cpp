#include "core/internal/calibration/lens_files.hpp"

#include <fmt/format.h>

#include "chorus/core/error.hpp"
#include "core/internal/base/text.hpp"
#include "core/internal/geometry/optics_tables.hpp"

namespace chorus {
namespace {

using Notes = std::vector<std::string>;

std::filesystem::path path_under(const SettingValue& lens, std::string_view key) {
  const SettingValue* path = lens.find(key);
  return path == nullptr || path->text.empty() || path->source->remote ? "" : path->source->folder / path->text;
}

std::string list_of_names(const std::vector<CalibratedCamera>& cameras) {
  constexpr std::size_t most_listed = 12;
  std::vector<std::string> names;
  for (const CalibratedCamera& camera : cameras) {
    const std::string name = in_quotes(camera.name);
    if (!camera.name.empty() && names.size() < most_listed && std::ranges::count(names, name) == 0) {
      names.push_back(name);
    }
  }
  return fmt::format("{}{}an index from 0 to {}", fmt::join(names, ", "), names.empty() ? "" : ", or ",
                     cameras.size() - 1);
}

/// Without `lens.camera`: the file's only camera, or the one that has the name of the rig's.
const CalibratedCamera& choose_camera(const std::vector<CalibratedCamera>& cameras, const SettingValue& camera,
                                      const std::string& label, Notes& notes) {
  const SettingValue* choice = camera.find("lens")->find("camera");
  if (choice == nullptr && cameras.size() == 1) {
    return cameras.front();
  }
  if (choice != nullptr && choice->kind == SettingValue::Kind::number && choice->number >= 0 &&
      choice->number < static_cast<double>(cameras.size())) {
    return cameras[static_cast<std::size_t>(choice->number)];
  }
  const std::string wanted = lower_case(choice != nullptr ? choice->text : camera.text_of("name"));
  const auto is_wanted = [&](const CalibratedCamera& one) {
    return !wanted.empty() && (lower_case(one.name) == wanted || one.token == wanted);
  };
  const auto found = std::ranges::find_if(cameras, is_wanted);
  if (found == cameras.end()) {
    throw InputError(fmt::format("{}: has {}; lens.camera must be {}", label,
                                 choice != nullptr ? "no camera " + choice->shown() : "several cameras",
                                 list_of_names(cameras)));
  }
  if (const auto count = std::ranges::count_if(cameras, is_wanted); count > 1) {
    notes.push_back(fmt::format("has {} calibrations of {}, and the first is taken; choose another by its {}", count,
                                in_quotes(found->name), found->token.empty() ? "index" : "token"));
  }
  return *found;
}

// The coefficients of OpenCV's two models look alike, so the rig may say which they are. Those of others do not.
void take_rig_model(const std::string& model, const std::string& label, CalibratedCamera& camera, Notes& notes) {
  Lens& lens = camera.lens;
  const std::string own(model_name(lens.model));
  if (model.empty() && !camera.model_guess.empty()) {
    notes.push_back(camera.model_guess + "; say which it is with lens.model");
  }
  if (model.empty() || model == own) {
    return;
  }
  while (lens.distortion.size() > 4 && lens.distortion.back() == 0) {
    lens.distortion.pop_back();
  }
  const bool to_fisheye = model == "fisheye" && own == "pinhole" && lens.distortion.size() <= 4;
  if (!to_fisheye && (model != "pinhole" || own != "fisheye")) {
    throw InputError(
        fmt::format("{}: holds a lens of the model {}, and not the one that lens.model names", label, own));
  }
  if (camera.model_guess.empty()) {
    notes.push_back(fmt::format("holds a {}, and lens.model takes its coefficients for those of a {}", own, model));
  }
  lens.model = to_fisheye ? Lens::Model::fisheye : Lens::Model::pinhole;
  std::swap(lens.k, lens.distortion);
}

// A size alone, of the same shape, is that of scaled frames. Taking it would put the file's pixels on another scale.
void keep_calibrated_size(SettingValue& lens, Size size, Notes& notes) {
  const SettingValue* given = lens.find("size");
  const bool has_pixels = std::ranges::any_of(std::array{"fx", "fy", "cx", "cy"},
                                              [&](const char* key) { return lens.find(key) != nullptr; });
  if (given == nullptr || given->items.size() != 2 || has_pixels || size.area() == 0) {
    return;
  }
  const double width = given->items[0].number;
  if (width != size.width && std::abs(width * size.height / size.width - given->items[1].number) < 1) {
    notes.push_back(fmt::format("is for {}×{}, and is scaled to the frames, so lens.size = {} does nothing", size.width,
                                size.height, given->shown()));
    lens.erase("size");
  }
}

SettingValue from_source(SettingValue value, const std::shared_ptr<const SettingsSource>& source) {
  value.source = source;
  for (SettingValue& item : value.items) {
    item = from_source(std::move(item), source);
  }
  return value;
}

bool has_orientation(const SettingValue* pose) {
  return pose != nullptr && std::ranges::any_of(std::array{"rotation", "ypr_deg", "ground_to_ray"},
                                                [&](const char* key) { return pose->find(key) != nullptr; });
}

}  // namespace

const std::vector<CalibratedCamera>& LensFiles::cameras_of(const SettingValue& lens) {
  const std::array paths{path_under(lens, "file"), path_under(lens, "distortion_file")};
  auto& cameras = files_[paths];
  if (!cameras) {
    cameras = std::make_shared<const std::vector<CalibratedCamera>>(read_calibration_file(paths[0], paths[1]));
  }
  return *cameras;
}

LensFileOutcome LensFiles::fill_in(SettingValue& camera) try {
  SettingValue* lens = camera.find("lens");
  const std::filesystem::path path = lens != nullptr ? path_under(*lens, "file") : "";
  if (path.empty()) {
    return {};
  }
  const std::string label = printable(path.string());
  Notes notes;
  CalibratedCamera calibrated = choose_camera(cameras_of(*lens), camera, label, notes);
  if (!calibrated.mistake.empty()) {
    return {calibrated.mistake};
  }
  take_rig_model(lower_case(lens->text_of("model")), label, calibrated, notes);
  keep_calibrated_size(*lens, calibrated.lens.size, notes);

  const auto source = std::make_shared<const SettingsSource>(SettingsSource{path.string(), path.parent_path()});
  lens->fill_from(from_source(lens_table(calibrated.lens), source));
  if (calibrated.pose && !has_orientation(camera.find("pose"))) {
    SettingValue filling;
    filling.set("pose", pose_table(*calibrated.pose));
    camera.fill_from(from_source(filling, source));
    notes.push_back(calibrated.pose_axes);
  }
  notes.insert(notes.end(), calibrated.notes.begin(), calibrated.notes.end());
  std::erase(notes, "");
  std::ranges::for_each(notes, [&](std::string& note) { note.insert(0, label + ": "); });
  return {{}, notes};
} catch (const InputError& error) {
  return {error.what()};
}

}  // namespace chorus
