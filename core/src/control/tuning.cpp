#include "core/src/control/tuning.hpp"

#include <algorithm>

#include "core/src/colour/colour.hpp"
#include "core/src/geometry/vector.hpp"
#include "core/src/sensor/description.hpp"
#include "core/src/values/grid.hpp"

namespace chorus {
namespace {

using Rows = std::vector<std::vector<double>>;

ColourModel colour_of(const SensorDescription& sensor) {
  ColourModel model;
  for (const double kelvin : {2200, 2800, 3400, 4100, 5000, 6500, 8500, 12000}) {
    const Rgb light = light_colour({kelvin});
    const Rgb raw = transform(sensor.response(), light);
    model.curve.push_back({{kelvin}, Chroma::of(raw)});
    // Undo the balance, undo the sensor, then divide out the light.
    const Matrix3 to_scene = multiply(inverted(sensor.response()), diagonal(raw));
    // Under very warm light the exact matrix mostly amplifies blue noise.
    if (kelvin >= 2800) {
      model.matrices.push_back({{kelvin}, multiply(diagonal(Rgb::all(1) / light), to_scene)});
    }
  }
  return model;
}

void read_curve(Section& section, ColourModel& colour) {
  Rows rows;
  if (!section.rows(
          {"awb_curve", "Rows of kelvin, R/G and B/G of a grey card. By default from the sensor's description."}, rows,
          {2, 64}, {3, 3}, {0.01, 40000})) {
    return;
  }
  std::ranges::sort(rows);
  const auto plausible = [](const auto& row) { return row[0] >= 1000 && row[1] <= 20 && row[2] <= 20; };
  const auto same_light = [](const auto& a, const auto& b) { return a[0] == b[0]; };
  if (!std::ranges::all_of(rows, plausible) || std::ranges::adjacent_find(rows, same_light) != rows.end()) {
    section.refuse("awb_curve", "must have rows of [kelvin, R/G, B/G], each at another temperature of 1000 K or more");
    return;
  }
  colour.curve.clear();
  for (const auto& row : rows) {
    colour.curve.push_back({{row[0]}, Chroma::of({static_cast<float>(row[1]), 1, static_cast<float>(row[2])})});
  }
  colour.curve_known = true;
}

GainMesh radial_mesh(const std::vector<double>& gains, Size frame) {
  GainMesh mesh{{33, 25}, {}};
  for (int y = 0; y < mesh.nodes.height; ++y) {
    for (int x = 0; x < mesh.nodes.width; ++x) {
      const double radius = 2 *
                            std::hypot((node_position(x, mesh.nodes.width) - 0.5) * frame.width,
                                       (node_position(y, mesh.nodes.height) - 0.5) * frame.height) /
                            std::hypot(frame.width, frame.height);
      const double at = radius * static_cast<double>(gains.size() - 1);
      const std::size_t inner = std::min(static_cast<std::size_t>(at), gains.size() - 2);
      mesh.gains.push_back(
          Rgb::all(static_cast<float>(std::lerp(gains[inner], gains[inner + 1], at - static_cast<double>(inner)))));
    }
  }
  return mesh;
}

}  // namespace

Tuning default_tuning(const SensorDescription* sensor) {
  if (sensor == nullptr) {
    // The generic curve still gives each white a rough temperature, but is too loose to pick a matrix by.
    Tuning tuning{.colour = colour_of(generic_sensor())};
    tuning.colour.matrices = {{{6500}, generic_sensor().colour_matrix}};
    return tuning;
  }
  Tuning tuning{.black_level = sensor->black_level, .sensitivity = sensor->sensitivity, .colour = colour_of(*sensor)};
  tuning.colour.curve_known = true;
  return tuning;
}

bool read_colour_matrix(Section& section, const Key& key, Matrix3& matrix) {
  Matrix3 read{};
  if (!section.matrix(key, read, {-2, 5})) {
    return false;
  }
  const Rgb white = transform(read, Rgb::all(1));
  if (darkest(white) < 0.95 || brightest(white) > 1.05 || determinant(read) < 0.05) {
    section.refuse(key.name, "must have rows that each sum to 1, and must keep the three colours apart");
    return false;
  }
  matrix = multiply(diagonal(Rgb::all(1) / white), read);
  return true;
}

void read_tuning(Section& section, Tuning& tuning, Size frame) {
  section.number({"black_level", "As a share of full scale. By default from the sensor's description."},
                 tuning.black_level, {0, 0.5});
  section.number({"white_level", "Where the sensor clips, as a share of full scale."}, tuning.white_level, {0.01, 1});
  if (tuning.white_level < tuning.black_level * 1.5) {
    section.refuse("white_level", "must lie well above black_level");
  }
  read_curve(section, tuning.colour);
  Matrix3 matrix{};
  if (read_colour_matrix(section, {"colour_matrix", "From balanced raw to linear sRGB. Each row sums to 1."}, matrix)) {
    tuning.colour.matrices = {{{6500}, matrix}};
  }
  std::vector<double> gains;
  if (section.numbers({"shading", "Gains that undo vignetting, evenly spaced from the centre to the corner."}, gains,
                      {2, 64}, {0.25, 8}) &&
      frame.area() > 0) {
    tuning.shading = std::make_shared<const GainMesh>(radial_mesh(gains, frame));
  }
}

}  // namespace chorus
