// The demo's drive, seen by four cameras that each run their own exposure and white balance.

#include <fmt/format.h>

#include "chorus/hw/pictures.hpp"
#include "core/internal/settings/rig_description.hpp"
#include "hw/src/scenes/street.hpp"
#include "tests/support/checks.hpp"
#include "tests/support/flicker.hpp"
#include "tests/support/program.hpp"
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

// The median seam by the test data's judge, which the published figures come from.
double judged_seam(const Rig& rig, const FrameSet& set) {
  // The judge has no default for the centre of a lens.
  constexpr std::string_view lens_end = "fy = 300";
  std::string text = contents(source_path("configs/rigs/demo.toml"));
  text.insert(text.find(lens_end) + lens_end.size(), ", cx = 479.5, cy = 359.5");
  Folder folder;
  for (std::size_t camera = 0; camera < set.cameras.size(); ++camera) {
    write_png(folder / (rig.cameras()[camera].name + ".png"), *set.cameras[camera].picture);
  }
  return judge_seams(folder.write("demo.toml", text), folder / "").median;
}

TEST_CASE("as four processed cameras, the demo's drive keeps a seam of at most 1.5 in every set, and stays calm") {
  NEEDS_DATA();
  const Rig rig = rig_of(contents(source_path("configs/rigs/demo.toml")), {"defaults.source.format=nv12"});
  const RigDescription& description = *rig.description();
  const SeamMeter seam_meter(rig.description());
  FlickerMeter flicker_meter(description, [&](std::size_t camera, std::span<const ScenePoint> points, Seconds time) {
    return street_light(description.cameras[camera].spec.pose->position, points, time);
  });

  Engine engine({rig}, {.keep_inputs = true, .native_buffers = true});
  start_all(engine, 120);
  std::vector<double> seams;
  std::vector<double> input_seams;
  while (const auto set = engine.next_set()) {
    Pictures inputs;
    for (const CameraFrame& frame : set->cameras) {
      REQUIRE((frame.picture && frame.input));
      inputs.push_back(frame.input);
    }
    // The judge is slow, so it sees only the sets that come near the limit. The seam meter reads a little higher.
    const double metered = seam_meter.measure(*set).value().median;
    seams.push_back(metered > 1.3 ? judged_seam(rig, *set) : metered);
    input_seams.push_back(seam_meter.measure(inputs).value().median);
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
