#include "core/internal/calibration/calibration_file.hpp"

#include <fmt/format.h>

#include "core/internal/base/files.hpp"
#include "core/internal/base/text.hpp"
#include "core/internal/settings/foreign_document.hpp"
#include "core/src/calibration/layouts.hpp"
#include "core/src/calibration/numpy.hpp"

namespace chorus {
namespace {

/// Those of a table in one of the layouts, or else those of the tables within it, named by their keys.
CalibratedCameras cameras_within(const SettingValue& value) {
  if (value.items.empty()) {
    return {};
  }
  for (const auto read : {read_kalibr, read_basalt, read_camodocal, read_woodscape, read_nuscenes, read_opencv}) {
    ForeignTable table(value);
    if (CalibratedCameras cameras = read(table); !cameras.empty()) {
      return cameras;
    }
  }
  ForeignTable table(value);
  CalibratedCameras cameras;
  for (const SettingValue& item : value.items) {
    CalibratedCameras inner = cameras_within(item);
    if (inner.size() == 1 && !item.key.empty()) {
      inner.front().name = item.key;
    }
    if (!inner.empty() && !item.key.empty()) {
      table.pass_over({item.key});
    }
    std::ranges::move(inner, std::back_inserter(cameras));
  }
  if (value.kind == SettingValue::Kind::table) {
    std::ranges::for_each(cameras, [&](CalibratedCamera& camera) { note_unread_matrices(table, camera); });
  }
  return cameras;
}

CalibratedCameras cameras_of(const SettingValue& document, const std::filesystem::path& path) {
  CalibratedCameras cameras = cameras_within(document);
  if (!cameras.empty()) {
    return cameras;
  }
  constexpr std::size_t most_listed = 8;
  std::vector<std::string> keys;
  for (const SettingValue& item : document.items) {
    if (!item.key.empty() && keys.size() < most_listed) {
      keys.push_back(in_quotes(item.key));
    }
  }
  throw InputError(fmt::format(
      "{}: holds no camera: it has no camera_matrix or K, and is not from Kalibr, Basalt, OCamCalib, WoodScape, "
      "KITTI-360 or nuScenes{}{}",
      printable(path.string()), keys.empty() ? "" : "; its keys are ", fmt::join(keys, ", ")));
}

}  // namespace

std::vector<CalibratedCamera> read_calibration_file(const std::filesystem::path& path,
                                                    const std::filesystem::path& distortion_path) {
  const std::string bytes = read_file(path, largest_text_file);
  const auto refusal = [&](std::string_view rule) {
    return InputError(fmt::format("{}: {}", printable(path.string()), rule));
  };
  if (is_npy(bytes)) {
    return cameras_of(read_npy_pair(path, distortion_path), path);
  }
  if (!distortion_path.empty()) {
    throw refusal("is no .npy file, so it takes no lens.distortion_file");
  }
  if (is_npz(bytes)) {
    return cameras_of(read_npz(path), path);
  }
  if (bytes.starts_with('\x80')) {
    throw refusal("is a pickle, which is never loaded; write it with numpy.savez(file, K=K, D=D)");
  }
  const std::string text = decode_text(bytes);
  CalibratedCameras cameras = read_ocamcalib(text, path);
  return cameras.empty() ? cameras_of(parse_foreign_document(text, path), path) : cameras;
}

}  // namespace chorus
