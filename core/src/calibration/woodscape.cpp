#include <fmt/format.h>

#include "core/internal/base/text.hpp"
#include "core/src/calibration/layouts.hpp"

namespace chorus {
namespace {

void read_woodscape_lens(ForeignTable table, Lens& lens) {
  if (const std::string model = table.text({"model"}); !model.empty() && model != "radial_poly") {
    table.refuse(fmt::format("intrinsic.model {} must be radial_poly", in_quotes(model)));
  }
  lens.model = Lens::Model::polynomial;
  do {
    lens.k.push_back(table.number(fmt::format("k{}", lens.k.size() + 1)));
  } while (table.has(fmt::format("k{}", lens.k.size() + 1)));
  const double width = table.number("width");
  const double height = table.number("height");
  set_calibrated_size(lens, table, {width, height});
  set_focal_and_centre(lens, 1, table.number("aspect_ratio", 1), (width - 1) / 2 + table.number("cx_offset"),
                       (height - 1) / 2 + table.number("cy_offset"));
}

// The quaternion is written x, y, z, w.
Pose read_woodscape_pose(ForeignTable table) {
  const std::vector<double> q = table.numbers({"quaternion"}, 4);
  const std::vector<double> t = table.numbers({"translation"}, 3);
  return {{t[0], t[1], t[2]}, rotation_of_quaternion(table, q[3], {q[0], q[1], q[2]})};
}

}  // namespace

CalibratedCameras read_woodscape(ForeignTable& file) {
  const SettingValue* intrinsic = file.value().find("intrinsic");
  if (intrinsic == nullptr || intrinsic->find("cx_offset") == nullptr) {
    return {};
  }
  return {read_one_camera(file.text({"name"}), [&](CalibratedCamera& camera) {
    read_woodscape_lens(file.table("intrinsic"), camera.lens);
    if (file.has("extrinsic")) {
      camera.pose = read_woodscape_pose(file.table("extrinsic"));
    }
    note_unread_matrices(file, camera);
  })};
}

}  // namespace chorus
