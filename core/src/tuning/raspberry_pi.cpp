#include <algorithm>
#include <numbers>

#include "chorus/core/error.hpp"
#include "core/internal/base/grid.hpp"
#include "core/internal/colour/colour.hpp"
#include "core/src/tuning/vendors.hpp"

namespace chorus {
namespace {

constexpr double sixteen_bits = 65536;

void import_pi_white(const VendorJson& awb, TuningWriter& writer) {
  std::map<double, std::array<double, 2>> greys;
  for (const Numbers& point :
       awb.contains("ct_curve") ? in_rows(numbers_of(awb.at("ct_curve")), 3) : std::vector<Numbers>()) {
    greys[point[0]] = {point[1], point[2]};
  }
  writer.set_curve(greys);
  if (awb.contains("modes") && awb.at("modes").contains("auto")) {
    const VendorJson& range = awb.at("modes").at("auto");
    writer.set("awb", "kelvin_range", Numbers{range.at("lo").get<double>(), range.at("hi").get<double>()});
  }
  if (awb.contains("priors")) {
    writer.leave_out("rpi.awb's priors, since the estimator has its own");
  }
}

// The tables hold the centres of cells. Those for colour count relative to their least entry.
void import_pi_shading(const VendorJson& alsc, TuningWriter& writer) {
  constexpr std::size_t vc4_cells = 192;
  const auto table_of = [](const VendorJson& list) { return numbers_of(list, {vc4_cells, 1024}); };
  const auto at = [](const Numbers& table, float u, float v) {
    double value = 0;
    for (const Tap& tap : cell_taps(table.size() == vc4_cells ? Size{16, 12} : Size{32, 32}, u, v)) {
      value += table[tap.index] * tap.weight;
    }
    return value;
  };
  const Numbers flat(vc4_cells, 1);
  const Numbers luminance = alsc.contains("luminance_lut") ? table_of(alsc.at("luminance_lut")) : flat;
  std::map<double, std::array<Numbers, 2>> colours;
  for (const auto& [key, side] : {std::pair{"calibrations_Cr", 0}, std::pair{"calibrations_Cb", 1}}) {
    for (std::size_t i = 0; alsc.contains(key) && i < std::min<std::size_t>(alsc.at(key).size(), 32); ++i) {
      const VendorJson& light = alsc.at(key).at(i);
      Numbers table = table_of(light.at("table"));
      std::ranges::transform(table, table.begin(),
                             [least = std::ranges::min(table)](double gain) { return gain / least; });
      colours.try_emplace(light.at("ct").get<double>(), std::array{flat, flat}).first->second[side] = std::move(table);
    }
  }
  if (colours.empty()) {
    colours[Kelvin{}.value] = {flat, flat};
  }
  const double strength = alsc.value("luminance_strength", 1.0);
  std::map<double, GainMesh> meshes;
  for (const auto& [kelvin, tables] : colours) {
    GainMesh& mesh = meshes[kelvin] = {luminance.size() == vc4_cells ? Size{17, 13} : Size{33, 33}, {}};
    for (int node = 0; node < mesh.nodes.width * mesh.nodes.height; ++node) {
      const float u = node_position(node % mesh.nodes.width, mesh.nodes.width);
      const float v = node_position(node / mesh.nodes.width, mesh.nodes.height);
      mesh.gains.push_back(Rgb::of(at(tables[0], u, v), 1, at(tables[1], u, v)) *
                           static_cast<float>(std::lerp(1.0, at(luminance, u, v), strength)));
    }
  }
  writer.set_meshes(meshes);
}

void import_pi_exposure(const VendorJson& all, TuningWriter& writer) {
  const VendorJson& agc = all.contains("channels") ? all.at("channels").at(0) : all;
  if (agc.contains("exposure_modes") && agc.at("exposure_modes").contains("normal")) {
    const VendorJson& normal = agc.at("exposure_modes").at("normal");
    set_route(writer, numbers_of(normal.at("shutter")), 1, numbers_of(normal.at("gain")));
  }
  if (agc.contains("y_target")) {
    std::vector<Numbers> rows = in_rows(numbers_of(agc.at("y_target")), 2);
    rows.front()[0] = std::max(rows.front()[0], 1.0);
    writer.set("ae", "target_by_lux", rows);
  }
  if (agc.contains("metering_modes") && agc.at("metering_modes").contains("centre-weighted")) {
    // vc4's fifteen regions are rings and bars, not a grid.
    const Numbers weights = numbers_of(agc.at("metering_modes").at("centre-weighted").at("weights"));
    weights.size() == 225 ? writer.set("ae", "weights", in_rows(weights, 15))
                          : writer.set("ae", "metering", std::string("centre"));
  }
  writer.leave_out("rpi.agc's constraints, and all modes but the normal, centre-weighted one");
}

void import_pi_algorithm(const std::string& name, const VendorJson& algorithm, TuningWriter& writer) {
  const auto number = [&](const char* key) { return algorithm.at(key).get<double>(); };
  if (name == "rpi.black_level") {
    writer.set("tuning", "black_level",
               algorithm.value("black_level", algorithm.value("black_level_g", 4096.0)) / sixteen_bits);
  } else if (name == "rpi.lux") {
    const double luminance = number("reference_lux") * mid_grey / std::numbers::pi;
    writer.set("tuning", "sensitivity",
               number("reference_Y") / sixteen_bits /
                   (luminance * number("reference_shutter_speed") * 1e-6 * number("reference_gain")));
  } else if (name == "rpi.noise") {
    writer.set("tuning", "noise",
               Numbers{std::pow(number("reference_slope"), 2) / sixteen_bits,
                       std::pow(number("reference_constant") / sixteen_bits, 2)});
  } else if (name == "rpi.awb") {
    import_pi_white(algorithm, writer);
  } else if (name == "rpi.agc") {
    import_pi_exposure(algorithm, writer);
  } else if (name == "rpi.alsc") {
    import_pi_shading(algorithm, writer);
  } else if (name == "rpi.contrast" && algorithm.contains("gamma_curve")) {
    set_gamma(writer, in_rows(numbers_of(algorithm.at("gamma_curve")), 2), sixteen_bits - 1);
  } else if (name == "rpi.ccm") {
    std::map<double, Matrix3> matrices;
    for (const VendorJson& light : algorithm.at("ccms")) {
      matrices[light.at("ct").get<double>()] = matrix_of(light.at("ccm"));
    }
    writer.set_matrices(matrices);
  } else {
    writer.leave_out(name);
  }
}

}  // namespace

// The first version of the format has the algorithms at its top.
void import_raspberry_pi(const VendorJson& file, TuningWriter& writer) {
  const auto import_all = [&](const VendorJson& algorithms) {
    for (const auto& item : algorithms.items()) {
      in_part(item.key(), [&] { import_pi_algorithm(item.key(), item.value(), writer); });
    }
  };
  if (file.contains("algorithms")) {
    for (const VendorJson& entry : file.at("algorithms")) {
      import_all(entry);
    }
  } else {
    import_all(file);
  }
}

}  // namespace chorus
