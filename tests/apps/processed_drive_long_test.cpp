// The demo's drive, seen by four cameras that each run their own exposure and white balance.

#include <fmt/format.h>

#include "core/internal/base/grid.hpp"
#include "core/internal/settings/rig_description.hpp"
#include "hw/src/scenes/street.hpp"
#include "tests/support/checks.hpp"
#include "tests/support/flicker.hpp"
#include "tests/support/rigs.hpp"

namespace chorus::test {
namespace {

Rgb street_light(Vector3 lens, std::span<const ScenePoint> points, Seconds time) {
  const Street street({.moving = true}, Street::usual_luminance);
  std::vector<Vector3> rays(points.size());
  std::ranges::transform(points, rays.begin(),
                         [&](const ScenePoint& point) { return (point.at - lens) * (1 / length(point.at - lens)); });
  std::vector<Rgb> lights(rays.size());
  street.trace({lens, rays, length(rays.back() - rays.front()) / std::sqrt(2.0 * static_cast<double>(rays.size()))},
               street.progress(time), lights);
  Rgb sum;
  for (const Rgb light : lights) {
    sum += light;
  }
  return sum / static_cast<float>(lights.size());
}

// The patches that the published seams are measured in: 40 along the surface's longer side, of 16×16 points each.
// Those of the matcher have a quarter of the points, and read a little higher for it.
Overlaps published_patches(const RigDescription& rig) {
  constexpr int side = 16;
  const Surface& surface = rig.surface.value();
  const double cell_v = 1.0 / 40;
  const double cell_u = cell_v / surface.aspect();
  REQUIRE_LE(surface.aspect(), 1);
  Overlaps overlaps;
  for (std::size_t a = 0; a < rig.fields_of_view.size(); ++a) {
    for (std::size_t b = a + 1; b < rig.fields_of_view.size(); ++b) {
      overlaps.push_back({{a, b}, {}});
    }
  }
  for (int row = 0; row < 40; ++row) {
    for (int column = 0; (column + 1) * cell_u <= 1; ++column) {
      std::vector<Footprint> footprints(rig.fields_of_view.size());
      for (int i = 0; i < side * side; ++i) {
        const auto point = surface.at((column + node_position(i % side, side + 1)) * cell_u,
                                      (row + node_position(i / side, side + 1)) * cell_v);
        for (std::size_t camera = 0; camera < footprints.size() && point; ++camera) {
          if (const auto found = rig.fields_of_view[camera].find(*point)) {
            footprints[camera].push_back(*found);
          }
        }
      }
      for (Overlap& overlap : overlaps) {
        const Patch patch{footprints[overlap.cameras[0]], footprints[overlap.cameras[1]]};
        if (std::ssize(patch[0]) + std::ssize(patch[1]) == std::ptrdiff_t{2} * side * side) {
          overlap.patches.push_back(patch);
        }
      }
    }
  }
  return overlaps;
}

TEST_CASE("as four processed cameras, the demo's drive keeps a seam of at most 1.5 in every set, and stays calm") {
  const Rig rig = rig_of(contents(source_path("configs/rigs/demo.toml")), {"defaults.source.format=nv12"});
  const RigDescription& description = *rig.description();
  const Overlaps patches = published_patches(description);
  FlickerMeter flicker_meter(description, [&](std::size_t camera, std::span<const ScenePoint> points, Seconds time) {
    return street_light(description.cameras[camera].spec.pose->position, points, time);
  });

  Engine engine({rig}, {.keep_inputs = true, .native_buffers = true});
  start_all(engine, 120);
  std::vector<double> seams;
  std::vector<double> input_seams;
  while (const auto set = engine.next_set()) {
    Pictures inputs;
    Pictures pictures;
    for (const CameraFrame& frame : set->cameras) {
      REQUIRE((frame.picture && frame.input));
      inputs.push_back(frame.input);
      pictures.push_back(frame.picture);
    }
    seams.push_back(measure_seam(patches, pictures).value().median);
    input_seams.push_back(measure_seam(*description.overlaps, inputs).value().median);
    flicker_meter.add(*set);
  }
  REQUIRE_EQ(seams.size(), 120);

  const auto worst = std::ranges::max_element(seams);
  const Flicker flicker = flicker_meter.result();
  MESSAGE(fmt::format("seam: {:.2f} in the first set, at worst {:.2f} in set {}; of the inputs {:.1f} to {:.1f}",
                      seams.front(), *worst, worst - seams.begin(), std::ranges::min(input_seams),
                      std::ranges::max(input_seams)));
  MESSAGE(
      fmt::format("flicker: {:.3f} EV from {:.3f} in the inputs, {:.3f} in the worst set; colour {:.3f}, crawl {:.3f}",
                  flicker.output, flicker.input, flicker.worst_output, flicker.colour, flicker.crawl));
  CHECK_LE(*worst, 1.5);
  // A change of 2 % in a large area is about the least that can be seen.
  constexpr double least_visible_ev = 0.03;
  CHECK_LE(flicker.output, least_visible_ev);
  CHECK_LE(flicker.colour, least_visible_ev);
  CHECK_LE(flicker.crawl, least_visible_ev);
}

}  // namespace
}  // namespace chorus::test
