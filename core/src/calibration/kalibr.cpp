#include <fmt/format.h>

#include "core/internal/base/text.hpp"
#include "core/src/calibration/layouts.hpp"

namespace chorus {
namespace {

// `intrinsics` holds the model's own parameters, and then fu, fv, pu and pv.
void read_kalibr_lens(ForeignTable& table, Lens& lens) {
  const std::string model = lower_case(table.text({"camera_model"}));
  std::size_t parameters = 2;
  if (model == "pinhole") {
    lens.model = Lens::Model::pinhole;
    parameters = 0;
  } else if (model == "omni") {
    lens.model = Lens::Model::unified;
    parameters = 1;
  } else if (model == "eucm" || model == "ds") {
    lens.model = model == "ds" ? Lens::Model::double_sphere : Lens::Model::extended_unified;
  } else {
    table.refuse(fmt::format("camera_model {} must be pinhole, omni, eucm or ds", in_quotes(model)));
  }
  lens.k = table.numbers({"intrinsics"}, parameters + 4);
  set_focal_and_centre(lens, lens.k[parameters], lens.k[parameters + 1], lens.k[parameters + 2],
                       lens.k[parameters + 3]);
  lens.k.resize(parameters);
  set_calibrated_size(lens, table, table.numbers({"resolution"}));

  const std::string distortion = lower_case(table.text({"distortion_model"}));
  const std::vector<double> terms = table.numbers({"distortion_coeffs"});
  const bool undistorted = std::ranges::all_of(terms, [](double term) { return term == 0; });
  if ((distortion == "equidistant" || distortion == "equi") && model == "pinhole") {
    lens.model = Lens::Model::fisheye;
    lens.k = table.numbers({"distortion_coeffs"}, 4);
  } else if ((distortion == "radtan" || distortion == "plumb_bob") && parameters < 2) {
    lens.distortion = terms;
  } else if (!undistorted || (distortion != "none" && !distortion.empty() && parameters < 2)) {
    table.refuse(fmt::format(
        "distortion_model {} must be radtan or equidistant for pinhole, radtan for omni, or none without coefficients",
        in_quotes(distortion)));
  }
}

// OpenVINS writes T_imu_cam, the inverse of Kalibr's own T_cam_imu.
void read_kalibr_pose(ForeignTable& table, const CalibratedCamera* previous, CalibratedCamera& camera) {
  const auto transform_at = [&](const char* name) { return pose_of_rows(table.numbers({name}, 16)); };
  if (table.has("T_cam_imu") || table.has("T_imu_cam")) {
    camera.pose = table.has("T_cam_imu") ? inverse_of(transform_at("T_cam_imu")) : transform_at("T_imu_cam");
    camera.pose_axes = imu_axes_note;
  } else if (previous != nullptr && previous->pose && table.has("T_cn_cnm1")) {
    camera.pose = chained(*previous->pose, inverse_of(transform_at("T_cn_cnm1")));
    camera.pose_axes = previous->pose_axes;
  }
  table.pass_over({"T_cam_imu", "T_imu_cam", "T_cn_cnm1", "cam_overlaps"});
}

}  // namespace

CalibratedCameras read_kalibr(ForeignTable& file) {
  const auto keys_of = [](const SettingValue& item) {
    return std::ranges::count_if(std::array{"camera_model", "intrinsics"},
                                 [&](const char* key) { return item.find(key) != nullptr; });
  };
  if (std::ranges::count(file.value().items, 2, keys_of) == 0) {
    return {};
  }
  std::vector<ForeignTable> tables;
  for (const SettingValue& item : file.value().items) {
    if (keys_of(item) > 0) {
      tables.emplace_back(item);
    }
  }
  // Kalibr sorts its keys as text, which puts cam10 before cam2. The chain goes by number.
  if (std::ranges::all_of(tables, [](const ForeignTable& table) { return table.value().key.starts_with("cam"); })) {
    std::ranges::stable_sort(tables, {}, [](const ForeignTable& table) {
      const std::string& key = table.value().key;
      return key.find_first_not_of("0123456789", 3) == std::string::npos ? std::pair(key.size(), key)
                                                                         : std::pair(SIZE_MAX, std::string());
    });
  }
  const bool is_chain = tables.size() > 1 && tables[1].has("T_cn_cnm1");
  CalibratedCameras cameras;
  for (ForeignTable& table : tables) {
    cameras.push_back(read_one_camera(table.value().key, [&](CalibratedCamera& camera) {
      if (cameras.empty() && is_chain) {
        camera.pose = first_of_chain();
        camera.pose_axes = chain_axes_note;
      }
      read_kalibr_pose(table, cameras.empty() ? nullptr : &cameras.back(), camera);
      read_kalibr_lens(table, camera.lens);
      note_unread_matrices(table, camera);
    }));
  }
  return cameras;
}

}  // namespace chorus
