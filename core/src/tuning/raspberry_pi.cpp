#include <algorithm>
#include <numbers>

#include "chorus/core/error.hpp"
#include "core/internal/base/grid.hpp"
#include "core/internal/colour/colour.hpp"
#include "core/src/tuning/vendors.hpp"

namespace chorus {
namespace {

// The files give levels on a 16-bit scale, whatever the sensor's depth.
constexpr double sixteen_bits = 65536;
// The cells of a shading table on the ISP of a Raspberry Pi 4, and on that of a 5.
constexpr Size vc4_cells{16, 12};
constexpr Size pisp_cells{32, 32};

void import_pi_priors(const VendorJson& priors, TuningWriter& writer) {
  std::vector<SettingValue> tables;
  for (const VendorJson& level : priors) {
    SettingValue& table = tables.emplace_back();
    table.set("lux", SettingValue::of(level.at("lux").get<double>()));
    table.set("prior", SettingValue::of(in_rows(numbers_of(level.at("prior")), 2)));
  }
  writer.set("tuning", "awb_priors", tables);
}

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
    import_pi_priors(awb.at("priors"), writer);
  }
  if (awb.contains("transverse_pos") || awb.contains("transverse_neg")) {
    writer.leave_out("rpi.awb's limits across the curve");
  }
}

/// Gains at the centres of a grid's cells.
struct ShadingTable {
  Numbers gains = Numbers(vc4_cells.area(), 1);

  [[nodiscard]] static ShadingTable of(const VendorJson& list) {
    return {numbers_of(list, {vc4_cells.area(), pisp_cells.area()})};
  }
  [[nodiscard]] Size cells() const { return gains.size() == vc4_cells.area() ? vc4_cells : pisp_cells; }
  [[nodiscard]] double at(float u, float v) const {
    double gain = 0;
    for (const Tap& tap : cell_taps(cells(), u, v)) {
      gain += gains[tap.index] * tap.weight;
    }
    return gain;
  }
};

struct ColourShading {
  ShadingTable red;
  ShadingTable blue;
};

// By kelvin, and never empty. Each table counts relative to its least entry.
std::map<double, ColourShading> read_pi_colour_shading(const VendorJson& alsc) {
  // As many as `tuning.meshes` takes.
  constexpr std::size_t most_lights = 32;
  std::map<double, ColourShading> lights;
  for (const auto& [key, channel] :
       {std::pair{"calibrations_Cr", &ColourShading::red}, std::pair{"calibrations_Cb", &ColourShading::blue}}) {
    for (std::size_t i = 0; alsc.contains(key) && i < std::min(alsc.at(key).size(), most_lights); ++i) {
      const VendorJson& light = alsc.at(key).at(i);
      ShadingTable table = ShadingTable::of(light.at("table"));
      const double least = std::ranges::min(table.gains);
      std::ranges::transform(table.gains, table.gains.begin(), [&](double gain) { return gain / least; });
      lights[light.at("ct").get<double>()].*channel = std::move(table);
    }
  }
  if (lights.empty()) {
    lights.try_emplace(Kelvin{}.value);
  }
  return lights;
}

// Without a table, a file may give the strength of a fall-off by the fourth power of the cosine.
ShadingTable modelled_luminance(const VendorJson& alsc, Size cells) {
  const double corner = alsc.at("corner_strength").get<double>();
  const double asymmetry = alsc.value("asymmetry", 1.0);
  if (corner <= 1 || asymmetry < 0) {
    throw InputError("corner_strength must be above 1, and asymmetry at least 0");
  }
  const double corner_squared = static_cast<double>(cells.area()) / 4 * (1 + asymmetry * asymmetry);
  ShadingTable table{{}};
  for (int y = 0; y < cells.height; ++y) {
    for (int x = 0; x < cells.width; ++x) {
      const double distance = std::hypot((x + 0.5 - cells.width / 2.0) * asymmetry, y + 0.5 - cells.height / 2.0);
      table.gains.push_back(std::pow(1 + (std::sqrt(corner) - 1) * distance * distance / corner_squared, 2));
    }
  }
  return table;
}

void import_pi_shading(const VendorJson& alsc, Size cells, TuningWriter& writer) {
  const ShadingTable luminance = alsc.contains("corner_strength") ? modelled_luminance(alsc, cells)
                                 : alsc.contains("luminance_lut") ? ShadingTable::of(alsc.at("luminance_lut"))
                                                                  : ShadingTable{Numbers(cells.area(), 1)};
  const double strength = alsc.value("luminance_strength", 1.0);
  // A node at each corner of a cell.
  const Size nodes{luminance.cells().width + 1, luminance.cells().height + 1};
  std::map<double, GainMesh> meshes;
  for (const auto& [kelvin, colour] : read_pi_colour_shading(alsc)) {
    GainMesh& mesh = meshes[kelvin] = {nodes, {}};
    for (int node = 0; node < nodes.width * nodes.height; ++node) {
      const float u = node_position(node % nodes.width, nodes.width);
      const float v = node_position(node / nodes.width, nodes.height);
      const auto brightening = static_cast<float>(std::lerp(1.0, luminance.at(u, v), strength));
      mesh.gains.push_back(Rgb::of(colour.red.at(u, v), 1, colour.blue.at(u, v)) * brightening);
    }
  }
  writer.set("tuning", "meshes_cover", std::string("array"));
  writer.add_meshes(meshes);
}

void import_pi_exposure(const VendorJson& all, TuningWriter& writer) {
  const VendorJson& agc = all.contains("channels") ? all.at("channels").at(0) : all;
  if (agc.contains("exposure_modes") && agc.at("exposure_modes").contains("normal")) {
    const VendorJson& normal = agc.at("exposure_modes").at("normal");
    set_route(writer, numbers_of(normal.at("shutter")), 1, numbers_of(normal.at("gain")));
  }
  if (agc.contains("y_target")) {
    std::vector<Numbers> rows = in_rows(numbers_of(agc.at("y_target")), 2);
    // The first row is usually at 0 lux, which a logarithmic curve cannot hold.
    rows.front()[0] = std::max(rows.front()[0], 1.0);
    writer.set("ae", "target_by_lux", rows);
  }
  if (agc.contains("metering_modes") && agc.at("metering_modes").contains("centre-weighted")) {
    // A Raspberry Pi 5 has a grid. The fifteen regions of a 4 are rings and bars, for which `centre` stands in.
    constexpr std::size_t grid_side = 15;
    const Numbers weights = numbers_of(agc.at("metering_modes").at("centre-weighted").at("weights"));
    if (weights.size() == grid_side * grid_side) {
      writer.set("ae", "weights", in_rows(weights, grid_side));
    } else {
      writer.set("ae", "metering", std::string("centre"));
    }
  }
  writer.leave_out("rpi.agc's constraints, and all modes but the normal, centre-weighted one");
}

void import_pi_black(const VendorJson& black, TuningWriter& writer) {
  // Raspberry Pi's own default.
  constexpr double usual_level = 4096;
  writer.set("tuning", "black_level",
             black.value("black_level", black.value("black_level_g", usual_level)) / sixteen_bits);
}

// The file records the signal that a known light gave at a known exposure.
void import_pi_sensitivity(const VendorJson& lux, TuningWriter& writer) {
  const auto number = [&](const char* key) { return lux.at(key).get<double>(); };
  const double luminance = number("reference_lux") * mid_grey / std::numbers::pi;
  const Seconds shutter = std::chrono::duration<double, std::micro>(number("reference_shutter_speed"));
  writer.set("tuning", "sensitivity",
             number("reference_Y") / sixteen_bits / (luminance * shutter.count() * number("reference_gain")));
}

// The file gives a standard deviation of constant + slope * sqrt(signal). Each term becomes a variance.
void import_pi_noise(const VendorJson& noise, TuningWriter& writer) {
  const double slope = noise.at("reference_slope").get<double>();
  const double constant = noise.at("reference_constant").get<double>();
  writer.set("tuning", "noise", Numbers{slope * slope / sixteen_bits, std::pow(constant / sixteen_bits, 2)});
}

void import_pi_algorithm(const std::string& name, const VendorJson& algorithm, Size cells, TuningWriter& writer) {
  if (name == "rpi.black_level") {
    import_pi_black(algorithm, writer);
  } else if (name == "rpi.lux") {
    import_pi_sensitivity(algorithm, writer);
  } else if (name == "rpi.noise") {
    import_pi_noise(algorithm, writer);
  } else if (name == "rpi.awb") {
    import_pi_white(algorithm, writer);
  } else if (name == "rpi.agc") {
    import_pi_exposure(algorithm, writer);
  } else if (name == "rpi.alsc") {
    import_pi_shading(algorithm, cells, writer);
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
  const Size cells = file.contains("target") && file.at("target") == "pisp" ? pisp_cells : vc4_cells;
  const auto import_all = [&](const VendorJson& algorithms) {
    for (const auto& item : algorithms.items()) {
      in_part(item.key(), [&] { import_pi_algorithm(item.key(), item.value(), cells, writer); });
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
