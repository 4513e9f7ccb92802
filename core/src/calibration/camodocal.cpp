#include <sstream>

#include <fmt/format.h>

#include "core/internal/base/files.hpp"
#include "core/internal/base/text.hpp"
#include "core/src/calibration/layouts.hpp"

namespace chorus {
namespace {

std::vector<double> read_radial_tangential(ForeignTable& file) {
  ForeignTable terms = file.table("distortion_parameters");
  std::vector<double> values{terms.number("k1"), terms.number("k2"), terms.number("p1", 0), terms.number("p2", 0)};
  for (const char* name : {"k3", "k4", "k5", "k6"}) {
    values.push_back(terms.number(name, 0));
  }
  while (values.size() > 4 && values.back() == 0) {
    values.pop_back();
  }
  return values;
}

void read_camodocal_lens(ForeignTable& file, Lens& lens) {
  const std::string type = file.text({"model_type"});
  const std::string model = plain_key(type);
  ForeignTable p = file.table("projection_parameters");
  if (model == "mei") {
    lens.model = Lens::Model::unified;
    lens.k = {file.table("mirror_parameters").number("xi")};
    lens.distortion = read_radial_tangential(file);
    set_focal_and_centre(lens, p.number("gamma1"), p.number("gamma2"), p.number("u0"), p.number("v0"));
  } else if (model == "pinhole" || model == "pinholefull") {
    lens.model = Lens::Model::pinhole;
    lens.distortion = read_radial_tangential(file);
    set_focal_and_centre(lens, p.number("fx"), p.number("fy"), p.number("cx"), p.number("cy"));
  } else if (model == "kannalabrandt") {
    lens.model = Lens::Model::fisheye;
    lens.k = {p.number("k2"), p.number("k3"), p.number("k4"), p.number("k5")};
    set_focal_and_centre(lens, p.number("mu"), p.number("mv"), p.number("u0"), p.number("v0"));
  } else {
    file.refuse(fmt::format("model_type {} must be MEI, PINHOLE or KANNALA_BRANDT", in_quotes(type)));
  }
  set_calibrated_size(lens, file, {file.number("image_width", 0), file.number("image_height", 0)});
}

// KITTI-360 keeps a line "image_02: " and twelve numbers for each camera, in axes whose y is right and z down.
void read_kitti_360_pose(const std::filesystem::path& folder, CalibratedCamera& camera) {
  const std::filesystem::path path = folder / "calib_cam_to_pose.txt";
  if (std::error_code ignored; !std::filesystem::exists(path, ignored)) {
    return;
  }
  std::istringstream lines(read_text(path));
  for (std::string line; std::getline(lines, line);) {
    std::istringstream words(line);
    if (std::string name; !(words >> name) || name != camera.name + ":") {
      continue;
    }
    std::vector<double> rows;
    for (double number = 0; words >> number;) {
      rows.push_back(number);
    }
    if (rows.size() != 12 || !words.eof()) {
      throw InputError(fmt::format("{}: {} must have 12 numbers", printable(path.string()), printable(camera.name)));
    }
    camera.pose = chained({{}, {{{1, 0, 0}, {0, -1, 0}, {0, 0, -1}}}}, pose_of_rows(rows));
    camera.pose_axes = "takes its pose from calib_cam_to_pose.txt, whose origin is the IMU and not on the ground";
  }
}

}  // namespace

CalibratedCameras read_camodocal(ForeignTable& file) {
  if (!file.has("model_type") || !file.has("projection_parameters")) {
    return {};
  }
  return {read_one_camera(file.text({"camera_name"}), [&](CalibratedCamera& camera) {
    read_camodocal_lens(file, camera.lens);
    read_kitti_360_pose(file.value().source->folder, camera);
    note_unread_matrices(file, camera);
  })};
}

}  // namespace chorus
