#include "core/internal/tuning/tuning.hpp"

#include <algorithm>

#include "core/internal/colour/colour.hpp"
#include "core/internal/geometry/vector.hpp"
#include "core/internal/sensor/description.hpp"
#include "core/src/tuning/shading.hpp"

namespace chorus {
namespace {

using Rows = std::vector<std::vector<double>>;

constexpr Range light_kelvin_range{1000, 40000};
// A white level must be this many times the black level, or too little signal is left between them.
constexpr double least_white_over_black = 1.5;

// With a single matrix, its temperature does not matter.
std::vector<ColourModel::MatrixPoint> single_matrix(const Matrix3& matrix) { return {{Kelvin{}, matrix}}; }

ColourModel colour_model_of(const SensorDescription& sensor) {
  // From candles to a blue sky.
  constexpr std::array<double, 8> lights_kelvin{2200, 2800, 3400, 4100, 5000, 6500, 8500, 12000};
  // Under warmer light, the exact matrix mostly amplifies the noise in blue.
  constexpr double warmest_matrix_kelvin = 2800;
  ColourModel model;
  for (const double kelvin : lights_kelvin) {
    const Rgb light = light_colour({kelvin});
    const Rgb raw_grey = transform(sensor.response(), light);
    model.curve.push_back({{kelvin}, Chroma::of(raw_grey)});
    if (kelvin >= warmest_matrix_kelvin) {
      // Undo the white balance, undo the sensor's response, then divide out the light.
      const Matrix3 to_scene = multiply(inverted(sensor.response()), diagonal(raw_grey));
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
  // No sensor's grey is this far from green. A larger ratio means that the columns are in the wrong order.
  constexpr double most_ratio = 20;
  const auto plausible = [](const auto& row) {
    return row[0] >= light_kelvin_range.low && row[1] <= most_ratio && row[2] <= most_ratio;
  };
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

// The plain `colour_matrix` overrules the matrices by colour temperature.
void read_matrices(Section& section, ColourModel& colour) {
  constexpr std::size_t most_lights = 32;
  Matrix3 matrix{};
  if (read_colour_matrix(section, {"colour_matrix", "From balanced raw to linear sRGB. Each row sums to 1."}, matrix)) {
    colour.matrices = single_matrix(matrix);
  }
  std::vector<ColourModel::MatrixPoint> matrices;
  section.tables({"matrices", "Colour matrices that follow the light, unless `colour_matrix` is given."}, most_lights,
                 [&](Section& s) {
                   matrices.push_back({read_table_light(s, matrices), identity_matrix});
                   read_colour_matrix(s, {"matrix", "As `colour_matrix`.", true}, matrices.back().matrix);
                 });
  if (!matrices.empty() && !section.has("colour_matrix")) {
    colour.matrices = std::move(matrices);
  }
}

void read_levels(Section& section, Tuning& tuning) {
  section.number({"black_level", "As a share of full scale. By default from the sensor's description."},
                 tuning.black_level, {0, 0.5});
  section.number({"white_level", "Where the sensor clips, as a share of full scale."}, tuning.white_level, {0.01, 1});
  if (tuning.white_level < tuning.black_level * least_white_over_black) {
    section.refuse("white_level", "must lie well above black_level");
  }
}

void read_usual_light(Section& section, ColourModel& colour) {
  std::optional<double> kelvin;
  section.number({"awb_usual_kelvin", "A light that white balance keeps to until the scene clearly shows another."},
                 kelvin, light_kelvin_range);
  if (kelvin) {
    colour.usual_light = Kelvin{*kelvin};
  }
}

void read_priors(Section& section, ColourModel& colour) {
  constexpr std::size_t most_levels = 16;
  std::vector<ColourModel::Prior> priors;
  section.tables(
      {"awb_priors", "Which lights are likely at each light level. By default, daylight where it is bright."},
      most_levels, [&](Section& s) {
        ColourModel::Prior prior;
        const bool has_lux =
            s.number({"lux", "The level that it is for, rising from table to table.", true}, prior.lux, {0, 1e6});
        if (has_lux && !priors.empty() && prior.lux <= priors.back().lux) {
          s.refuse("lux", "must be above that of the table before");
        }
        prior.log_likelihood.read(
            s, {"prior", "Rows of kelvin and log-likelihood, on the scale of Raspberry Pi's files.", true}, {0, 1e5},
            {-50, 50});
        priors.push_back(std::move(prior));
      });
  if (!priors.empty()) {
    colour.priors = std::move(priors);
  }
}

void read_look(Section& section, Tuning& tuning) {
  tuning.saturation.read(
      section, {"saturation_by_gain", "Rows of gain and saturation. By default 1 up to a gain of 4, and 0.6 at 64."},
      {0.1, 1e6}, {0, 1.5});
  const bool has_gamma = tuning.gamma.read(
      section, {"gamma", "Rows of linear input and encoded output. By default sRGB with a toe."}, {0, 1}, {0, 1});
  if (has_gamma && !std::ranges::is_sorted(tuning.gamma.points, {}, [](const auto& point) { return point[1]; })) {
    section.refuse("gamma", "must never fall");
  }
}

void read_black_level_by_gain(Section& section, Tuning& tuning) {
  const bool given = tuning.black_level_by_gain.read(
      section, {"black_level_by_gain", "Rows of analogue gain and black level, unless `black_level` is given."},
      {0.1, 1e6}, {0, std::min(0.5, tuning.white_level / least_white_over_black)});
  if (given && section.has("black_level")) {
    tuning.black_level_by_gain = {};
  }
}

void read_noise(Section& section, NoiseModel& noise) {
  std::vector<double> pair;
  if (section.numbers({"noise",
                       "At a gain of 1, a pixel's variance is the first times its signal, plus the second. By default "
                       "from the sensor's description."},
                      pair, {2, 2}, {0, 0.1})) {
    noise = {pair[0], pair[1]};
  }
}

// They are sorted row by row, which is the order in which an ISP meets them.
void read_defects(Section& section, std::vector<std::array<int, 2>>& defects) {
  Rows pixels;
  section.rows({"defects", "The x and y of defective pixels, for the `full` pipeline."}, pixels, {0, 65536}, {2, 2},
               {0, 16383});
  for (const auto& pixel : pixels) {
    defects.push_back({static_cast<int>(pixel[0]), static_cast<int>(pixel[1])});
  }
  std::ranges::sort(defects, {}, [](const auto& pixel) { return std::pair(pixel[1], pixel[0]); });
}

}  // namespace

Tuning default_tuning(const SensorDescription* sensor) {
  if (sensor == nullptr) {
    // The generic curve still gives each white a rough temperature, but is too loose to pick a matrix by.
    Tuning tuning{.colour = colour_model_of(generic_sensor())};
    tuning.colour.matrices = single_matrix(generic_sensor().colour_matrix);
    return tuning;
  }
  Tuning tuning{
      .black_level = sensor->black_level, .sensitivity = sensor->sensitivity, .colour = colour_model_of(*sensor)};
  tuning.sensitivity_known = tuning.colour.curve_known = true;
  tuning.noise = {1 / sensor->full_well, std::pow(sensor->read_noise / sensor->full_well, 2)};
  return tuning;
}

bool read_colour_matrix(Section& section, const Key& key, Matrix3& matrix) {
  // Vendors round their matrices, so rows may be this far from summing to 1. They are then scaled to do so.
  constexpr double row_sum_tolerance = 0.05;
  // A matrix with a smaller determinant merges colours that the sensor tells apart.
  constexpr double least_determinant = 0.05;
  Matrix3 read{};
  if (!section.matrix(key, read, {-8, 8})) {
    return false;
  }
  const Rgb white = transform(read, Rgb::all(1));
  if (darkest(white) < 1 - row_sum_tolerance || brightest(white) > 1 + row_sum_tolerance ||
      determinant(read) < least_determinant) {
    section.refuse(key.name, "must have rows that each sum to 1, and must keep the three colours apart");
    return false;
  }
  matrix = multiply(diagonal(Rgb::all(1) / white), read);
  return true;
}

void read_tuning(Section& section, Tuning& tuning, Size frame, const std::optional<SensorWindow>& window) {
  read_levels(section, tuning);
  read_curve(section, tuning.colour);
  read_usual_light(section, tuning.colour);
  read_priors(section, tuning.colour);
  read_matrices(section, tuning.colour);
  read_shading(section, tuning, frame, window);
  read_look(section, tuning);
  tuning.sensitivity_known |=
      section.number({"sensitivity", "As in a sensor's description, which is its default. It calibrates lux."},
                     tuning.sensitivity, {1e-4, 100});
  read_black_level_by_gain(section, tuning);
  read_noise(section, tuning.noise);
  read_defects(section, tuning.defects);
}

}  // namespace chorus
