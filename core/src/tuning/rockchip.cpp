#include <algorithm>
#include <bit>
#include <charconv>
#include <numeric>

#include <fmt/format.h>

#include "chorus/core/error.hpp"
#include "core/internal/base/text.hpp"
#include "core/internal/geometry/optics_settings.hpp"
#include "core/src/tuning/vendors.hpp"

namespace chorus {
namespace {

// The files give black levels and gamma on a 12-bit scale.
constexpr double twelve_bits = 4095;
constexpr double percent = 100;

struct Illuminant {
  double kelvin;
  bool fluorescent = false;  ///< Such lamps lie off the curve of daylight and filaments.
};

std::optional<Illuminant> illuminant_of(const VendorJson& name) {
  static const std::map<std::string, Illuminant> known{
      {"hz", {2300}},         {"h", {2300}},         {"a", {2856}},          {"u30", {3000, true}},
      {"tl83", {3000, true}}, {"u35", {3500, true}}, {"tl84", {4000, true}}, {"cwf", {4150, true}},
      {"d50", {5000}},        {"d55", {5500}},       {"d65", {6500}},        {"d75", {7500}}};
  const auto found = known.find(lower_case(name.get<std::string>()));
  return found != known.end() ? std::optional(found->second) : std::nullopt;
}

const VendorJson& named_or_first(const VendorJson& list, const char* name) {
  const auto found =
      std::find_if(list.begin(), list.end(), [&](const VendorJson& item) { return item.value("name", "") == name; });
  return found != list.end() ? *found : list.at(0);
}

bool is_on(const VendorJson& flag) { return flag.is_boolean() ? flag.get<bool>() : flag.get<double>() != 0; }

/// For each light, the entry of a list in which `key` is highest.
std::map<double, const VendorJson*> highest_per_light(const VendorJson& list, const char* key) {
  std::map<double, const VendorJson*> chosen;
  for (const VendorJson& entry : list) {
    if (const auto light = illuminant_of(entry.at("illumination"))) {
      const VendorJson*& best = chosen[light->kelvin];
      best = best == nullptr || entry.at(key).get<double>() > best->at(key).get<double>() ? &entry : best;
    }
  }
  return chosen;
}

void import_rk_black(const VendorJson& block, TuningWriter& writer) {
  constexpr double iso_at_unit_gain = 50;
  // The lowest gain that `tuning.black_level_by_gain` takes.
  constexpr double least_gain = 0.1;
  const VendorJson& data = block.at("BlcTuningPara").at("BLC_Data");
  const Numbers isos = numbers_of(data.at("ISO"));
  constexpr std::array channels{"R_Channel", "Gr_Channel", "Gb_Channel", "B_Channel"};
  // By gain: the mean over the channels, and over entries that repeat an ISO.
  std::map<double, double> levels;
  for (const char* channel : channels) {
    const Numbers values = numbers_of(data.at(channel));
    for (std::size_t i = 0; i < std::min(isos.size(), values.size()); ++i) {
      levels[isos[i] / iso_at_unit_gain] +=
          values[i] / channels.size() / twelve_bits / static_cast<double>(std::ranges::count(isos, isos[i]));
    }
  }
  std::vector<Numbers> rows;
  for (const auto& [gain, level] : levels) {
    if (gain >= least_gain) {
      rows.push_back({gain, level});
    }
  }
  writer.set("tuning", "black_level_by_gain", rows);
}

void import_rk_white(const VendorJson& block, TuningWriter& writer) {
  std::map<double, std::array<double, 2>> all;
  std::map<double, std::array<double, 2>> on_curve;
  for (const VendorJson& source : block.at("autoPara").at("lightSources")) {
    if (const auto light = illuminant_of(source.at("name"))) {
      // The gains are in the order R, Gr, Gb, B.
      const Numbers gains = numbers_of(source.at("standardGainValue"), {4});
      all[light->kelvin] = {gains[1] / gains[0], gains[2] / gains[3]};
      if (!light->fluorescent) {
        on_curve[light->kelvin] = all[light->kelvin];
      }
    } else {
      writer.leave_out("the light " + source.at("name").get<std::string>() + ", whose temperature is unknown");
    }
  }
  writer.set_curve(on_curve.size() > 1 ? on_curve : all);
  writer.leave_out("the white regions and weights of wb_v21");
}

// Such as "3840x2160". Empty if the name is anything else.
Size resolution_named(const std::string& name) {
  Size size;
  const char* end = name.data() + name.size();
  const char* cross = std::from_chars(name.data(), end, size.width).ptr;
  const bool whole = cross != end && std::from_chars(cross + 1, end, size.height).ptr == end;
  return whole && std::min(size.width, size.height) >= frame_side.low ? size : Size{};
}

GainMesh rk_mesh(const VendorJson& table) {
  constexpr int side = 17;
  constexpr float unit_gain = 1024;
  const auto plane = [&](const char* name) {
    return numbers_of(table.at(name).at("uCoeff"), {std::size_t{side} * side});
  };
  const std::array planes{plane("lsc_samples_red"), plane("lsc_samples_greenR"), plane("lsc_samples_greenB"),
                          plane("lsc_samples_blue")};
  GainMesh mesh{{side, side}, {}};
  for (int node = 0; node < side * side; ++node) {
    mesh.gains.push_back(Rgb::of(planes[0][node], (planes[1][node] + planes[2][node]) / 2, planes[3][node]) /
                         unit_gain);
  }
  return mesh;
}

// Each light lists the share by gain for itself. They are averaged, at the gains of the first.
void import_rk_vignetting(const VendorJson& lights, TuningWriter& writer) {
  std::vector<PointCurve> curves;
  for (const VendorJson& light : lights) {
    if (light.contains("vig") && illuminant_of(light.at("name"))) {
      const Numbers gains = numbers_of(light.at("gains"));
      const Numbers shares = numbers_of(light.at("vig"));
      PointCurve& curve = curves.emplace_back();
      for (std::size_t i = 0; i < std::min(gains.size(), shares.size()); ++i) {
        if (curve.empty() || gains[i] > curve.points.back()[0]) {
          curve.points.push_back({gains[i], shares[i] / percent});
        }
      }
    }
  }
  std::vector<Numbers> rows;
  for (const auto& point : curves.empty() ? PointCurve{}.points : curves.front().points) {
    Numbers& row = rows.emplace_back(Numbers{point[0], 0});
    for (const PointCurve& curve : curves) {
      row[1] += curve.at(point[0]) / static_cast<double>(curves.size());
    }
  }
  writer.set("tuning", "vignetting_by_gain", rows);
}

void import_rk_shading(const VendorJson& block, TuningWriter& writer) {
  std::map<std::pair<std::string, double>, std::map<double, GainMesh>> sets;
  for (const VendorJson& table : block.at("tbl").at("tableAll")) {
    if (const auto light = illuminant_of(table.at("illumination"))) {
      sets[{table.value("resolution", ""), table.at("vignetting").get<double>()}].try_emplace(light->kelvin,
                                                                                              rk_mesh(table));
    }
  }
  for (const auto& [kind, meshes] : sets) {
    writer.add_meshes(meshes, resolution_named(kind.first), kind.second / percent);
  }
  if (const VendorJson::json_pointer lights("/alscCoef/illAll"); block.contains(lights)) {
    import_rk_vignetting(block.at(lights), writer);
  }
}

// The file holds only outputs. The inputs are fixed: four steps to the octave, but each step from 1 to 256 wide.
void import_rk_gamma(const VendorJson& block, TuningWriter& writer) {
  constexpr std::size_t point_count = 49;
  constexpr int steps_per_octave = 4;
  constexpr int widest_step = 256;
  std::vector<Numbers> points;
  int input = 0;
  for (const double output : numbers_of(block.at("GammaTuningPara").at("Gamma_curve"), {point_count})) {
    points.push_back({static_cast<double>(input), output});
    const auto octave = static_cast<int>(std::bit_floor(static_cast<unsigned>(input)));
    input += std::clamp(octave / steps_per_octave, 1, widest_step);
  }
  set_gamma(writer, points, twelve_bits);
}

void import_rk_exposure(const VendorJson& block, TuningWriter& writer) {
  constexpr double seconds_to_microseconds = 1e6;
  // Targets are 8-bit luma.
  constexpr double full_luma = 255;
  // The weights come on either of two square grids.
  constexpr std::size_t small_side = 5;
  constexpr std::size_t large_side = 15;
  const VendorJson& linear = block.at("LinearAeCtrl");
  const VendorJson& route = linear.at("Route");
  set_route(writer, numbers_of(route.at("TimeDot")), seconds_to_microseconds, numbers_of(route.at("GainDot")));
  const Numbers targets = numbers_of(linear.at("DySetpoint").at("DySetpoint"));
  const double mean_target = std::accumulate(targets.begin(), targets.end(), 0.0) / static_cast<double>(targets.size());
  writer.set("ae", "target", mean_target / full_luma);
  const VendorJson& common = block.at("CommCtrl");
  const Numbers weights = numbers_of(common.at("AecGridWeight"), {small_side * small_side, large_side * large_side});
  writer.set("ae", "weights", in_rows(weights, weights.size() == small_side * small_side ? small_side : large_side));
  if (const VendorJson& flicker = common.at("AecAntiFlicker"); is_on(flicker.at("enable"))) {
    writer.set("ae", "anti_flicker",
               std::string(flicker.value("Mode", "").ends_with("NORMAL_MODE") ? "strict" : "auto"));
    writer.set("ae", "mains_hz", flicker.value("Frequency", "").ends_with("60HZ") ? 60.0 : 50.0);
  }
  writer.leave_out("ae_calib's speeds, backlight, iris and HDR settings; its targets are averaged");
}

void import_rk_block(const std::string& name, const VendorJson& block, TuningWriter& writer) {
  if (name == "ae_calib") {
    import_rk_exposure(block, writer);
  } else if (name == "wb_v21") {
    import_rk_white(block, writer);
  } else if (name == "ablc_calib" && is_on(block.at("BlcTuningPara").at("enable"))) {
    import_rk_black(block, writer);
  } else if (name == "ccm_calib" && is_on(block.at("control").at("enable"))) {
    std::map<double, Matrix3> matrices;
    for (const auto& [kelvin, entry] : highest_per_light(block.at("TuningPara").at("matrixAll"), "saturation")) {
      matrices[kelvin] = matrix_of(entry->at("ccMatrix"));
    }
    writer.set_matrices(matrices);
  } else if (name == "lsc_v2" && is_on(block.at("common").at("enable"))) {
    import_rk_shading(block, writer);
  } else if (name == "agamma_calib_v11" && is_on(block.at("GammaTuningPara").at("Gamma_en"))) {
    import_rk_gamma(block, writer);
  } else {
    const bool known = name == "ablc_calib" || name == "ccm_calib" || name == "lsc_v2" || name == "agamma_calib_v11";
    writer.leave_out(name + (known ? ", which the file switches off" : ""));
  }
}

}  // namespace

void import_rockchip(const VendorJson& file, TuningWriter& writer) {
  in_part("main_scene", [&] {
    const VendorJson& scene = named_or_first(named_or_first(file.at("main_scene"), "normal").at("sub_scene"), "day");
    if (!scene.contains("scene_isp30")) {
      throw InputError("has no scene_isp30; only files for ISP3x are read");
    }
    for (const auto& item : scene.at("scene_isp30").items()) {
      in_part(item.key(), [&] { import_rk_block(item.key(), item.value(), writer); });
    }
  });
  writer.leave_out("all scenes but normal/day");
  const VendorJson::json_pointer delays("/sensor_calib/CISExpUpdate/Linear");
  if (file.contains(delays)) {
    writer.leave_out(
        fmt::format("sensor_calib, which belongs in a sensor description: delays = {{ exposure = {}, gain = {} }}",
                    file.at(delays).value("time_update", 2.0), file.at(delays).value("gain_update", 2.0)));
  }
}

}  // namespace chorus
