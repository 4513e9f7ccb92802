#include <map>

#include "core/internal/base/files.hpp"
#include "core/internal/settings/foreign_document.hpp"
#include "core/src/calibration/layouts.hpp"

namespace chorus {
namespace {

/// By `sensor_token`, from the table `sensor` beside the table `calibrated_sensor`. Empty if it is not there.
std::map<std::string, std::string> nuscenes_channels(const std::filesystem::path& calibrations) {
  constexpr std::string_view prefix = "calibrated_";
  std::string name = calibrations.filename().string();
  const std::size_t at = name.find(prefix);
  const std::filesystem::path path =
      calibrations.parent_path() / (at == std::string::npos ? "sensor.json" : name.erase(at, prefix.size()));
  std::map<std::string, std::string> channels;
  if (std::error_code ignored; std::filesystem::exists(path, ignored)) {
    for (const SettingValue& row : parse_foreign_document(read_text(path), path).items) {
      channels[row.text_of("token")] = row.text_of("channel");
    }
  }
  return channels;
}

}  // namespace

CalibratedCameras read_nuscenes(ForeignTable& file) {
  const std::vector<SettingValue>& rows = file.value().items;
  if (!rows.empty() && rows.front().find("modality") != nullptr) {
    file.refuse("is nuScenes' table of sensor names; the calibrations are in calibrated_sensor.json");
  }
  if (rows.empty() || rows.front().find("sensor_token") == nullptr) {
    return {};
  }
  const std::map<std::string, std::string> channels = nuscenes_channels(file.value().source->label);
  CalibratedCameras cameras;
  for (const SettingValue& row : rows) {
    // Radars and lidars have an empty matrix.
    if (const SettingValue* matrix = row.find("camera_intrinsic"); matrix == nullptr || matrix->items.empty()) {
      continue;
    }
    const std::string sensor = row.text_of("sensor_token");
    const auto channel = channels.find(sensor);
    cameras.push_back(
        read_one_camera(channel != channels.end() ? channel->second : sensor, [&](CalibratedCamera& camera) {
          ForeignTable table(row);
          camera.token = row.text_of("token");
          camera.lens.model = Lens::Model::pinhole;
          set_camera_matrix(camera.lens, table, {"camera_intrinsic"});
          // The quaternion is written w, x, y, z.
          const std::vector<double> q = table.numbers({"rotation"}, 4);
          const std::vector<double> t = table.numbers({"translation"}, 3);
          camera.pose = {{t[0], t[1], t[2]}, rotation_of_quaternion(table, q[0], {q[1], q[2], q[3]})};
          if (channels.empty()) {
            camera.notes.emplace_back("has no sensor.json beside it, so its cameras go by their sensor_token");
          }
        }));
  }
  return cameras;
}

}  // namespace chorus
