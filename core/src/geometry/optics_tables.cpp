#include "core/internal/geometry/optics_tables.hpp"

#include "core/src/geometry/lens_models.hpp"

namespace chorus {
namespace {

SettingValue list_of(auto... numbers) { return SettingValue::of(std::vector{static_cast<double>(numbers)...}); }

// Nine digits are far finer than any calibration, and keep a file readable. Adding zero turns −0 into 0.
double rounded(double value) { return std::round(value * 1e9) / 1e9 + 0.0; }

SettingValue rows_of(const Matrix3& matrix) {
  SettingValue rows{.kind = SettingValue::Kind::array};
  for (const auto& row : matrix) {
    rows.items.push_back(list_of(rounded(row[0]), rounded(row[1]), rounded(row[2])));
  }
  return rows;
}

}  // namespace

std::string_view model_name(Lens::Model model) { return lens_models.begin()[static_cast<int>(model)].first; }

SettingValue lens_table(const Lens& lens) {
  SettingValue table;
  const auto set = [&](const char* key, const auto& value) { table.set(key, SettingValue::of(value)); };
  set("model", std::string(model_name(lens.model)));
  if (lens.size.area() > 0) {
    set("size", list_of(lens.size.width, lens.size.height));
  }
  if (has_focal_length(lens.model)) {
    set("fx", lens.scale[0]);
    set("fy", lens.scale[3]);
    if (lens.scale[1] != 0) {
      set("skew", lens.scale[1]);
    }
  } else if (lens.model == Lens::Model::polynomial) {
    set("aspect", lens.scale[3]);
  } else {
    set("affine", list_of(lens.scale[0], lens.scale[1], lens.scale[2]));
  }
  set("cx", lens.cx);
  set("cy", lens.cy);
  const std::vector<const char*> names = parameter_names(lens.model);
  for (std::size_t index = 0; index < names.size(); ++index) {
    set(names[index], lens.k.at(index));
  }
  if (names.empty() && !lens.k.empty()) {
    set("k", lens.k);
  }
  if (!lens.distortion.empty()) {
    set("distortion", lens.distortion);
  }
  return table;
}

SettingValue pose_table(const Pose& pose) {
  SettingValue table;
  if (pose.ground_to_ray) {
    table.set("ground_to_ray", rows_of(*pose.ground_to_ray));
  } else {
    table.set("position", list_of(rounded(pose.position.x), rounded(pose.position.y), rounded(pose.position.z)));
    table.set("rotation", rows_of(pose.rotation));
  }
  return table;
}

SettingValue surface_table(const Surface& surface) {
  const auto ends = [](Range range) { return list_of(rounded(range.low), rounded(range.high)); };
  SettingValue table;
  table.set("type", SettingValue::of(std::string(surface.type == Surface::Type::ground ? "ground" : "sphere")));
  if (surface.type == Surface::Type::sphere) {
    table.set("elevation_deg", ends(surface.elevation_deg));
    return table;
  }
  table.set("x", ends(surface.x));
  table.set("y", ends(surface.y));
  table.table("vehicle").set("x", ends(surface.vehicle_x));
  table.table("vehicle").set("y", ends(surface.vehicle_y));
  return table;
}

}  // namespace chorus
