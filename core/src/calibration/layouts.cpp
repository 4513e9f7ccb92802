#include "core/src/calibration/layouts.hpp"

#include <fmt/format.h>

#include "chorus/core/error.hpp"
#include "core/internal/base/text.hpp"
#include "core/internal/geometry/optics_settings.hpp"

namespace chorus {

CalibratedCamera read_one_camera(std::string name, const std::function<void(CalibratedCamera&)>& read) {
  CalibratedCamera camera{std::move(name)};
  try {
    read(camera);
  } catch (const InputError& error) {
    camera.mistake = error.what();
  }
  return camera;
}

void set_focal_and_centre(Lens& lens, double fx, double fy, double cx, double cy) {
  lens.scale = {fx, 0, 0, fy};
  lens.cx = cx;
  lens.cy = cy;
}

void set_camera_matrix(Lens& lens, ForeignTable& table, const ForeignTable::Names& names) {
  const std::vector<double> k = table.numbers(names, 9);
  const bool by_columns = k[6] != 0 || k[7] != 0;
  if (k[0] <= 0 || k[4] <= 0 || k[3] != 0 || by_columns || k[8] != 1) {
    const SettingValue& matrix = *table.find(names);
    const char* hint = k[0] < 0     ? "; for a camera that mirrors its picture, set source.mirror = true"
                       : by_columns ? "; if MATLAB wrote it, transpose it and take 1 from cx and cy"
                                    : "";
    throw InputError(fmt::format("{}: {} must be [fx, skew, cx, 0, fy, cy, 0, 0, 1], with positive focal lengths{}",
                                 matrix.place(), printable(matrix.key), hint));
  }
  set_focal_and_centre(lens, k[0], k[4], k[2], k[5]);
  lens.scale[1] = k[1];
}

void set_calibrated_size(Lens& lens, const ForeignTable& place, const std::vector<double>& size) {
  if (std::ranges::all_of(size, [](double side) { return side == 0; })) {
    return;
  }
  const auto fits = [](double side) { return side >= frame_side.low && side <= frame_side.high; };
  if (size.size() != 2 || !std::ranges::all_of(size, fits)) {
    place.refuse(fmt::format("the size [{}] must be a width and a height between {} and {}",
                             fmt::join(std::span(size).first(std::min<std::size_t>(size.size(), 4)), ", "),
                             frame_side.low, frame_side.high));
  }
  lens.size = {static_cast<int>(size[0]), static_cast<int>(size[1])};
}

void note_unread_matrices(const ForeignTable& table, CalibratedCamera& camera) {
  std::vector<std::string> keys = table.unread_matrices();
  std::ranges::transform(keys, keys.begin(), in_quotes);
  if (!keys.empty()) {
    camera.notes.push_back(fmt::format("has numbers that are not used, under {}", fmt::join(keys, ", ")));
  }
}

Pose pose_of_rows(std::span<const double> rows) {
  return {{rows[3], rows[7], rows[11]},
          {{{rows[0], rows[1], rows[2]}, {rows[4], rows[5], rows[6]}, {rows[8], rows[9], rows[10]}}}};
}

Pose inverse_of(const Pose& pose) {
  const Matrix3 back = transposed(pose.rotation);
  return {transform(back, pose.position) * -1, back};
}

Pose chained(const Pose& outer, const Pose& inner) {
  return {outer.position + transform(outer.rotation, inner.position), multiply(outer.rotation, inner.rotation)};
}

Pose first_of_chain() { return {{}, Pose::from_yaw_pitch_roll(0, 0, 0)}; }

}  // namespace chorus
