#include <fmt/format.h>

#include "core/internal/base/text.hpp"
#include "core/src/calibration/layouts.hpp"

namespace chorus {
namespace {

void read_basalt_lens(ForeignTable table, Lens& lens) {
  const std::string type = table.text({"camera_type"});
  ForeignTable values = table.table("intrinsics");
  const auto list = [&](const ForeignTable::Names& names) {
    std::vector<double> numbers(names.size());
    std::ranges::transform(names, numbers.begin(), [&](const std::string& name) { return values.number(name); });
    return numbers;
  };
  if (type == "pinhole" || type == "pinhole-radtan8") {
    lens.model = Lens::Model::pinhole;
    lens.distortion = type == "pinhole" ? list({}) : list({"k1", "k2", "p1", "p2", "k3", "k4", "k5", "k6"});
  } else if (type == "kb4") {
    lens.model = Lens::Model::fisheye;
    lens.k = list({"k1", "k2", "k3", "k4"});
  } else if (type == "eucm" || type == "ucm") {
    // Basalt writes the unified model with an alpha, as the extended one with a beta of 1.
    lens.model = Lens::Model::extended_unified;
    lens.k = {values.number("alpha"), type == "ucm" ? 1 : values.number("beta")};
  } else if (type == "ds") {
    lens.model = Lens::Model::double_sphere;
    lens.k = list({"xi", "alpha"});
  } else {
    table.refuse(fmt::format("camera_type {} must be pinhole, pinhole-radtan8, kb4, ucm, eucm or ds", in_quotes(type)));
  }
  set_focal_and_centre(lens, values.number("fx"), values.number("fy"), values.number("cx"), values.number("cy"));
}

Pose read_basalt_pose(ForeignTable table) {
  return {
      {table.number("px"), table.number("py"), table.number("pz")},
      rotation_of_quaternion(table, table.number("qw"), {table.number("qx"), table.number("qy"), table.number("qz")})};
}

}  // namespace

CalibratedCameras read_basalt(ForeignTable& file) {
  const SettingValue* lenses = file.value().find("intrinsics");
  if (lenses == nullptr || lenses->items.empty() || lenses->items.front().find("camera_type") == nullptr) {
    return {};
  }
  CalibratedCameras cameras;
  for (std::size_t index = 0; index < lenses->items.size(); ++index) {
    const auto own = [&](const char* list) {
      const SettingValue* all = file.value().find(list);
      return all != nullptr && index < all->items.size() ? &all->items[index] : nullptr;
    };
    cameras.push_back(read_one_camera(fmt::format("cam{}", index), [&](CalibratedCamera& camera) {
      read_basalt_lens(ForeignTable(lenses->items[index]), camera.lens);
      if (const SettingValue* resolution = own("resolution")) {
        std::vector<double> size(resolution->items.size());
        std::ranges::transform(resolution->items, size.begin(), &SettingValue::number);
        set_calibrated_size(camera.lens, file, size);
      }
      if (const SettingValue* pose = own("T_imu_cam")) {
        camera.pose = read_basalt_pose(ForeignTable(*pose));
        camera.pose_axes = imu_axes_note;
      }
      if (own("vignette") != nullptr) {
        camera.notes.emplace_back("has a vignette, which is not used: stitch mode finds the shading for itself");
      }
    }));
  }
  return cameras;
}

}  // namespace chorus
