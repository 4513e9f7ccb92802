#include <fmt/format.h>

#include "hw/internal/mat.hpp"

namespace chorus {

std::vector<std::vector<GroundPoint>> read_ground_points(const SettingValue& file, std::span<const std::string> cameras,
                                                         std::span<const Size> frames) {
  constexpr double most_points = 10'000;
  std::vector<std::vector<GroundPoint>> points(cameras.size());
  const auto read_camera = [&](Section& section, std::size_t camera) {
    std::vector<std::vector<double>> rows;
    section.rows({cameras[camera], "Rows of a pixel's column and row, and of its x and y on the ground."}, rows,
                 {1, most_points}, {4, 4}, {-1e5, 1e5});
    for (const std::vector<double>& row : rows) {
      points[camera].push_back({{row[0], row[1]}, row[2], row[3]});
      const Size frame = frames[camera];
      if (row[0] < -0.5 || row[1] < -0.5 || row[0] > frame.width - 0.5 || row[1] > frame.height - 0.5) {
        section.refuse(cameras[camera],
                       fmt::format("has the pixel ({}, {}) outside the {}×{} frame; a row is [column, row, x, y]",
                                   row[0], row[1], frame.width, frame.height));
        return;
      }
    }
  };
  read_settings(file, [&](Section& top) {
    read_version(top, 1);
    top.table({"points", "A key for each camera.", true}, [&](Section& section) {
      for (std::size_t camera = 0; camera < cameras.size(); ++camera) {
        read_camera(section, camera);
      }
    });
  });
  return points;
}

}  // namespace chorus
