#pragma once

#include <functional>

#include "core/internal/calibration/calibration_file.hpp"
#include "core/internal/calibration/foreign_table.hpp"

// A reader for each tool's layout. Each returns no cameras if the table is not in its layout.
namespace chorus {

using CalibratedCameras = std::vector<CalibratedCamera>;

[[nodiscard]] CalibratedCameras read_kalibr(ForeignTable& file);
[[nodiscard]] CalibratedCameras read_basalt(ForeignTable& file);
/// CamOdoCal's layout, which KITTI-360 and VINS use.
[[nodiscard]] CalibratedCameras read_camodocal(ForeignTable& file);
[[nodiscard]] CalibratedCameras read_woodscape(ForeignTable& file);
[[nodiscard]] CalibratedCameras read_nuscenes(ForeignTable& file);
/// A camera matrix and distortion coefficients, as OpenCV, ROS and NumPy files hold them.
[[nodiscard]] CalibratedCameras read_opencv(ForeignTable& file);
[[nodiscard]] CalibratedCameras read_ocamcalib(std::string_view text, const std::filesystem::path& path);

/// Runs `read`, and keeps what it refuses as the camera's mistake.
[[nodiscard]] CalibratedCamera read_one_camera(std::string name, const std::function<void(CalibratedCamera&)>& read);

void set_focal_and_centre(Lens& lens, double fx, double fy, double cx, double cy);
/// From the nine numbers of a camera matrix, under that key.
void set_camera_matrix(Lens& lens, ForeignTable& table, const ForeignTable::Names& names);
/// From a width and a height. With none, or with zeros, the size stays unknown.
void set_calibrated_size(Lens& lens, const ForeignTable& place, const std::vector<double>& size);
void note_unread_matrices(const ForeignTable& table, CalibratedCamera& camera);

/// The pose of the rows [R | t] that take a point in camera axes to vehicle axes: twelve numbers or more.
[[nodiscard]] Pose pose_of_rows(std::span<const double> rows);
[[nodiscard]] Pose inverse_of(const Pose& pose);
/// `inner` is given in the axes of the camera at `outer`.
[[nodiscard]] Pose chained(const Pose& outer, const Pose& inner);
/// Where the first camera is put when a file relates its cameras only to each other.
[[nodiscard]] Pose first_of_chain();

inline constexpr std::string_view imu_axes_note =
    "gives poses in the axes of its IMU, which are taken for vehicle axes";
inline constexpr std::string_view chain_axes_note =
    "relates its cameras only to each other, so the first is taken to look ahead from the origin";

}  // namespace chorus
