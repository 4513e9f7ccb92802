#include <fmt/format.h>

#include "core/internal/base/text.hpp"
#include "core/src/calibration/layouts.hpp"
#include "core/src/calibration/opencv_names.hpp"

namespace chorus {
namespace {

using Names = ForeignTable::Names;

/// A stereo file tells its cameras apart by a label, as in `K1`, `M2` or `left_camera_matrix`.
Names labelled(const Names& names, const std::string& label) {
  Names all;
  for (const std::string& name : names) {
    all.push_back(name + label);
    all.push_back(label + name);
  }
  return all;
}

// `k1` alone is a coefficient, and `intrinsics` may be a table that holds the matrix.
Names matrix_keys(const ForeignTable& file, const std::string& label) {
  const Names wanted = labelled(camera_matrix_names, label);
  Names keys;
  for (const SettingValue& item : file.value().items) {
    const bool is_matrix = item.kind == SettingValue::Kind::array || item.find("data") != nullptr;
    if (is_matrix && std::ranges::count(wanted, plain_key(item.key)) > 0) {
      keys.push_back(item.key);
    }
  }
  std::ranges::sort(keys, {}, [&](const std::string& key) { return std::ranges::find(wanted, plain_key(key)); });
  return keys;
}

std::optional<Lens::Model> named_model(ForeignTable& file) {
  if (file.has("xi")) {
    return Lens::Model::unified;
  }
  const std::string given = file.text({"distortion_model", "distortion_type", "camera_model", "model"});
  const std::string name = plain_key(given);
  const std::string flag = lower_case(file.text({"fisheye_model", "fisheye", "is_fisheye"}));
  const auto is_one_of = [&](const Names& names) { return std::ranges::count(names, name) > 0; };
  if (is_one_of({"equidistant", "equi", "fisheye", "opencvfisheye", "kannalabrandt", "kb4"}) || flag == "1" ||
      flag == "true") {
    return Lens::Model::fisheye;
  }
  if (is_one_of({"plumbbob", "rationalpolynomial", "radtan", "pinhole", "opencv", "none"}) || flag == "0" ||
      flag == "false") {
    return Lens::Model::pinhole;
  }
  if (file.has("distortion_model") && !name.empty()) {
    file.refuse(
        fmt::format("distortion_model {} must be plumb_bob, rational_polynomial or equidistant", in_quotes(given)));
  }
  return std::nullopt;
}

/// Coefficients that are written one by one, in OpenCV's order.
std::vector<double> named_terms(ForeignTable table) {
  const bool tangential = table.has("p1");
  std::vector<double> terms;
  for (const std::string& name :
       tangential ? Names{"k1", "k2", "p1", "p2", "k3", "k4", "k5", "k6"} : Names{"k1", "k2", "k3", "k4"}) {
    terms.push_back(table.number(name, 0));
  }
  return terms;
}

std::vector<double> read_terms(ForeignTable& file, const std::string& label) {
  const Names names = labelled(distortion_names, label);
  const SettingValue* given = file.find(names);
  if (given != nullptr && given->find("k1") != nullptr) {
    return named_terms(ForeignTable(*given));
  }
  const SettingValue* loose = file.value().find("k1");
  if (given == nullptr && loose != nullptr && loose->kind == SettingValue::Kind::number) {
    return named_terms(file);
  }
  return file.numbers(names);
}

// OpenCV's fisheye calibration gives four terms, and its ordinary one five or more unless it is told otherwise.
void read_opencv_distortion(ForeignTable& file, const std::string& label, CalibratedCamera& camera) {
  Lens& lens = camera.lens;
  std::vector<double> terms = read_terms(file, label);
  const std::optional<Lens::Model> named = named_model(file);
  lens.model = named.value_or(terms.size() == 4 ? Lens::Model::fisheye : Lens::Model::pinhole);
  if (!named && terms.size() == 4) {
    camera.model_guess = "names no model and has four distortion coefficients, so it is taken for a fisheye";
  } else if (!named && terms.empty()) {
    camera.model_guess = "names no model and has no distortion coefficients, so it is taken for a perfect pinhole";
  }
  const std::size_t most = lens.model == Lens::Model::fisheye ? 4 : 8;
  while (terms.size() > most && terms.back() == 0) {
    terms.pop_back();
  }
  if (terms.size() > most) {
    file.refuse(fmt::format("has {} distortion coefficients; this model takes at most {}", terms.size(), most));
  }
  (lens.model == Lens::Model::fisheye ? lens.k : lens.distortion) = std::move(terms);
  if (lens.model == Lens::Model::unified) {
    lens.k = {file.number("xi")};
  }
}

void read_opencv_size(ForeignTable& file, CalibratedCamera& camera) {
  const Names names{"resolution", "image_size", "img_size", "frame_size", "DIM", "size"};
  const SettingValue* given = file.find(names);
  const bool by_names = given != nullptr && given->find("width") != nullptr;
  ForeignTable sides(by_names ? *given : file.value());
  std::vector<double> size = given != nullptr && !by_names ? file.numbers(names) : std::vector<double>();
  if (size.size() < 2) {
    size = sides.numbers({"image_width", "img_width", "frame_width", "width"});
    std::ranges::copy(sides.numbers({"image_height", "img_height", "frame_height", "height"}),
                      std::back_inserter(size));
  }
  set_calibrated_size(camera.lens, file, size);
}

/// `rotation` and `translation` take a point to camera axes. The first is a matrix or a Rodrigues vector.
std::optional<Pose> read_extrinsics(ForeignTable& file, const std::string& rotation, const std::string& translation) {
  if (!file.has(rotation) || !file.has(translation)) {
    return std::nullopt;
  }
  // A list of them is of the calibration board's views. It is looked at through a copy, so that it counts as unread.
  const std::size_t count = ForeignTable(file).numbers({rotation}).size();
  if ((count != 3 && count != 9) || ForeignTable(file).numbers({translation}).size() != 3) {
    return std::nullopt;
  }
  const std::vector<double> r = file.numbers({rotation});
  const std::vector<double> t = file.numbers({translation});
  const Matrix3 turn = count == 3 ? rotation_about({r[0], r[1], r[2]})
                                  : Matrix3{{{r[0], r[1], r[2]}, {r[3], r[4], r[5]}, {r[6], r[7], r[8]}}};
  return inverse_of({{t[0], t[1], t[2]}, turn});
}

void read_opencv_poses(ForeignTable& file, CalibratedCameras& cameras) {
  if (cameras.size() > 2) {
    return;
  }
  std::optional<Pose> pose = read_extrinsics(file, "R", "T");
  pose = pose ? pose : read_extrinsics(file, "rvec", "tvec");
  if (pose && cameras.size() == 2) {
    cameras[0].pose = first_of_chain();
    cameras[1].pose = chained(first_of_chain(), *pose);
    cameras[0].pose_axes = cameras[1].pose_axes = chain_axes_note;
  } else if (pose) {
    cameras[0].pose = pose;
    cameras[0].pose_axes =
        "has a rotation and a translation, which are taken to lead from vehicle axes to the camera's";
  }
}

}  // namespace

CalibratedCameras read_opencv(ForeignTable& file) {
  CalibratedCameras cameras;
  for (const std::string label : {"", "0", "1", "2", "3", "front", "left", "l", "right", "r", "back", "rear"}) {
    const Names keys = matrix_keys(file, label);
    if (keys.empty()) {
      continue;
    }
    const std::string name = label.empty() ? file.text({"camera_name", "name"}) : label;
    cameras.push_back(read_one_camera(label.size() == 1 ? "cam" + label : name, [&](CalibratedCamera& camera) {
      set_camera_matrix(camera.lens, file, keys);
      read_opencv_distortion(file, label, camera);
      read_opencv_size(file, camera);
    }));
    if (label.empty()) {
      break;
    }
  }
  if (cameras.empty()) {
    return cameras;
  }
  read_opencv_poses(file, cameras);
  // These describe the calibration's own views, or a rectified picture that Chorus does not take.
  file.pass_over({"per_view_reprojection_errors", "extrinsic_parameters", "image_points", "grid_points", "rvecs",
                  "tvecs", "rectification_matrix", "projection_matrix", "roi", "header"});
  if (file.has("distortion_model")) {
    file.pass_over({"R", "P"});
  }
  for (CalibratedCamera& camera : cameras) {
    note_unread_matrices(file, camera);
  }
  return cameras;
}

}  // namespace chorus
