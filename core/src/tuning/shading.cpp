#include "core/src/tuning/shading.hpp"

#include <algorithm>
#include <map>

#include "core/internal/base/grid.hpp"
#include "core/internal/colour/colour.hpp"
#include "core/internal/geometry/optics_settings.hpp"
#include "core/internal/sensor/window.hpp"
#include "core/src/rendering/local_tone.hpp"

namespace chorus {
namespace {

using MeshPointer = std::shared_ptr<const GainMesh>;

// `gains` are evenly spaced from the centre, at a radius of 0, to the corner, at 1.
double radial_gain(const std::vector<double>& gains, double radius) {
  const double at = radius * static_cast<double>(gains.size() - 1);
  const std::size_t inner = std::min(static_cast<std::size_t>(at), gains.size() - 2);
  return std::lerp(gains[inner], gains[inner + 1], at - static_cast<double>(inner));
}

GainMesh radial_mesh(const std::vector<double>& gains, Size frame) {
  // The nodes of local tone mapping, so that the two meshes multiply without being resampled.
  GainMesh mesh{LocalTone::nodes, {}};
  const double corner_distance = std::hypot(frame.width, frame.height) / 2;
  for (int y = 0; y < mesh.nodes.height; ++y) {
    for (int x = 0; x < mesh.nodes.width; ++x) {
      const double distance = std::hypot((node_position(x, mesh.nodes.width) - 0.5) * frame.width,
                                         (node_position(y, mesh.nodes.height) - 0.5) * frame.height);
      mesh.gains.push_back(Rgb::all(static_cast<float>(radial_gain(gains, distance / corner_distance))));
    }
  }
  return mesh;
}

GainMesh read_mesh(Section& section) {
  using GainRows = std::vector<std::vector<double>>;
  std::array<GainRows, 3> planes;
  const auto read = [&](const char* name, const char* meaning, GainRows& rows) {
    section.rows({name, meaning, true}, rows, {2, 65}, {2, 65}, {0.1, 16});
  };
  read("red", "A grid of gains whose outer nodes lie on the frame's edges.", planes[0]);
  read("green", "The same.", planes[1]);
  read("blue", "The same.", planes[2]);
  const auto size_of = [](const GainRows& rows) {
    return rows.empty() ? Size{} : Size{static_cast<int>(rows[0].size()), static_cast<int>(rows.size())};
  };
  GainMesh mesh{size_of(planes[0]), {}};
  if (section.sound() && (size_of(planes[1]) != mesh.nodes || size_of(planes[2]) != mesh.nodes)) {
    section.refuse("red", "must have the size of green and blue");
  }
  for (int y = 0; y < mesh.nodes.height && section.sound(); ++y) {
    for (int x = 0; x < mesh.nodes.width; ++x) {
      mesh.gains.push_back(Rgb::of(planes[0][y][x], planes[1][y][x], planes[2][y][x]));
    }
  }
  return mesh;
}

MeshPointer mixed_mesh(const MeshPointer& from, const MeshPointer& to, double share) {
  if (from == to) {
    return from;
  }
  GainMesh mesh = *from;
  std::ranges::transform(mesh.gains, to->gains, mesh.gains.begin(),
                         [&](Rgb a, Rgb b) { return mix(a, b, static_cast<float>(share)); });
  return std::make_shared<const GainMesh>(std::move(mesh));
}

/// How badly meshes for one size suit frames of another. Another shape shows another part of the lens, so it counts
/// most.
double size_mismatch(Size made_for, Size frame) {
  constexpr double weight_of_shape = 100;
  if (made_for.area() == 0 || frame.area() == 0) {
    return 1;
  }
  const double across = std::log(static_cast<double>(made_for.width) / frame.width);
  const double down = std::log(static_cast<double>(made_for.height) / frame.height);
  return weight_of_shape * std::abs(across - down) + std::abs(across + down) / 2;
}

/// Of the tables for the size that suits the frames best.
std::vector<ShadingSet> read_meshes(Section& section, Size frame, const std::optional<SensorWindow>& window) {
  constexpr std::size_t most_tables = 256;
  bool cover_array = false;
  section.choice(
      {"meshes_cover",
       "Whether `meshes` span the frames as they come, or the sensor's whole array. Those are cut and flipped "
       "to the camera's `window`."},
      cover_array, {{"frame", false}, {"array", true}});
  std::map<std::pair<int, int>, std::map<double, std::vector<ShadingPoint>>> by_size;
  Size nodes;
  section.tables(
      {"meshes", "Lens shading that follows the light, unless `shading` is given."}, most_tables, [&](Section& s) {
        Size size;
        double vignetting = 1;
        s.size({"size", "The frames that it is for. Of several sizes, the nearest to the camera's is used."}, size,
               frame_side);
        s.number({"vignetting", "The share of the vignetting that it undoes; see `vignetting_by_gain`."}, vignetting,
                 {0, 1});
        std::vector<ShadingPoint>& lights = by_size[{size.width, size.height}][vignetting];
        const Kelvin temperature = read_table_light(s, lights);
        if (GainMesh mesh = read_mesh(s); s.sound() && !s.describing()) {
          nodes = nodes.area() > 0 ? nodes : mesh.nodes;
          mesh = mesh.nodes == nodes ? std::move(mesh) : mesh.resized(nodes);
          lights.push_back({temperature, std::make_shared<const GainMesh>(
                                             cover_array && window ? mesh_in_window(mesh, *window) : std::move(mesh))});
        }
      });
  std::vector<ShadingSet> sets;
  const auto best = std::ranges::min_element(by_size, {}, [&](const auto& entry) {
    return size_mismatch({entry.first.first, entry.first.second}, frame);
  });
  if (best != by_size.end()) {
    for (auto& [vignetting, lights] : best->second) {
      if (!lights.empty()) {
        sets.push_back({vignetting, std::move(lights)});
      }
    }
  }
  return sets;
}

}  // namespace

std::shared_ptr<const GainMesh> Tuning::shading_at(Kelvin temperature, double vignetting) const {
  if (shading.empty()) {
    return nullptr;
  }
  const auto mesh_of = [&](const ShadingSet& set) {
    return interpolate(set.lights, temperature, [](const ShadingPoint& a, const ShadingPoint& b, double share) {
      return mixed_mesh(a.mesh, b.mesh, share);
    });
  };
  const auto above = std::ranges::lower_bound(shading, vignetting, {}, &ShadingSet::vignetting);
  if (above == shading.end() || above == shading.begin() || above->vignetting == vignetting) {
    return mesh_of(above == shading.end() ? shading.back() : *above);
  }
  const ShadingSet& below = *(above - 1);
  return mixed_mesh(mesh_of(below), mesh_of(*above),
                    (vignetting - below.vignetting) / (above->vignetting - below.vignetting));
}

void read_shading(Section& section, Tuning& tuning, Size frame, const std::optional<SensorWindow>& window) {
  std::vector<double> gains;
  const bool has_radial =
      section.numbers({"shading", "Gains that undo vignetting, evenly spaced from the centre to the corner."}, gains,
                      {2, 64}, {0.25, 8});
  std::vector<ShadingSet> meshes = read_meshes(section, frame, window);
  if (has_radial && frame.area() > 0) {
    tuning.shading = {{1, {{{}, std::make_shared<const GainMesh>(radial_mesh(gains, frame))}}}};
  } else if (!section.has("shading")) {
    tuning.shading = std::move(meshes);
  }
  tuning.vignetting_by_gain.read(
      section, {"vignetting_by_gain", "Rows of gain and the share of vignetting to undo, between those of `meshes`."},
      {0.1, 1e6}, {0, 1});
}

}  // namespace chorus
