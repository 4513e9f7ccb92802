#include "group/internal/rig_spec.hpp"
#include "tests/support/checks.hpp"
#include "tests/support/rigs.hpp"

namespace chorus::test {
namespace {

std::string scene(std::string_view name) {
  return "scene.path=" + data_path("data/panoramas").append(name).concat("_1k.hdr").string();
}

double worst_seam(std::span<const Trace> sets) {
  double worst = 0;
  for (const Trace& set : sets) {
    worst = std::max(worst, set.seam.value().median);
  }
  return worst;
}

TEST_CASE("once settled on a still scene, after 45 sets, no gain ripples by more than 0.01 EV") {
  NEEDS_DATA();
  for (const char* name : {"sim-car", "cloth"}) {
    const auto sets = run(data_rig(name), 120);
    double ripple = 0;
    for (std::size_t camera = 0; camera < 4; ++camera) {
      const CameraFrame& first = sets[45].cameras[camera];
      for (const Trace& set : std::span(sets).subspan(45)) {
        const CameraFrame& frame = set.cameras[camera];
        for (std::size_t node = 0; node < frame.parameters.mesh->gains.size(); ++node) {
          const Rgb ratio =
              frame.wb_gains * frame.parameters.mesh->gains[node] / first.wb_gains / first.parameters.mesh->gains[node];
          for (const float part : {brightest(ratio), darkest(ratio)}) {
            ripple = std::max(ripple, std::abs(std::log2(part) + total_ev(frame) - total_ev(first)));
          }
        }
      }
    }
    MESSAGE(std::string(name), ": ripple ", ripple, " EV");
    CHECK_LE(ripple, 0.01);
  }
}

Changes flawless_units() {
  Changes changes;
  for (const std::string camera : {"front", "left", "back", "right"}) {
    changes.push_back("camera." + camera + ".source.truth.response=[1, 1, 1]");
    changes.push_back("camera." + camera + ".source.truth.vignetting=0");
  }
  return changes;
}

TEST_CASE("with flawless cameras stitch is within 1.15 of shared's seam, at any grid and in every panorama") {
  NEEDS_DATA();
  double worst = 0;
  for (const auto& file : std::filesystem::directory_iterator(data_path("data/panoramas"))) {
    const auto seam_with = [&](const std::string& change) {
      Changes changes = flawless_units();
      changes.insert(changes.end(), {"scene.path=" + file.path().string(), change});
      const Rig rig = data_rig("sim-car", changes);
      return measure_seam(*rig.spec().overlaps, shown_pictures_of(last_set(rig, 30).cameras)).value().median;
    };
    const double shared = seam_with("group.mode=shared");
    for (const std::string grid : {"15, 15", "17, 15", "24, 18", "32, 32", "64, 48", "128, 96"}) {
      INFO(file.path().filename().string(), " from ", grid);
      const double ratio = seam_with("isp.isp0.zones=[" + grid + "]") / shared;
      CHECK_LE(ratio, 1.15);
      worst = std::max(worst, ratio);
    }
  }
  MESSAGE("at worst ", worst, " of shared's seam");
}

TEST_CASE("from 15×15 zones, a drive does flawless cameras no harm, and keeps unequal ones matched") {
  const auto drive = [](Changes changes) {
    changes.insert(changes.end(), {"scene.drive=true", "scene.start=0", "isp.isp0.zones=[15, 15]"});
    const std::vector<Trace> sets = run(rig_of(car_rig(), changes), 120);
    double mean = 0;
    for (const Trace& set : std::span(sets).subspan(1)) {
      mean += set.seam.value().median / static_cast<double>(sets.size() - 1);
    }
    return mean;
  };
  Changes changes = flawless_units();
  const double stitched = drive(changes);
  changes.emplace_back("group.mode=shared");
  const double shared = drive(changes);
  const double unequal = drive({});
  MESSAGE("mean seam of flawless cameras ", stitched, ", and ", shared, " in shared; of unequal ones ", unequal);
  CHECK_LE(stitched, 1.15 * shared);
  CHECK_LE(unequal, 2);
}

TEST_CASE("no seam shows under mixed light, or with mixed sensors") {
  NEEDS_DATA();
  const Changes mixed_light{"scene.kelvin=2800", "scene.kelvin_right=6500"};
  CHECK_LT(run(data_rig("sim-car", mixed_light), 30).back().seam.value().median, 1);
  CHECK_LT(run(data_rig("sim-faults", mixed_light), 30).back().seam.value().median, 1);
}

TEST_CASE("the seam stays at or under 2 through a rise of 4 EV, and from the fourth set after a fall") {
  NEEDS_DATA();
  const auto up = run(data_rig("sim-car", {"event=[{at=1, light_ev=4}]"}), 50);
  CHECK_LE(worst_seam(std::span(up).subspan(11)), 2);
  // Here some cameras can hide the step with digital gain, and others have clipped too much.
  CHECK_LE(worst_seam(std::span<const Trace>(run(data_rig("sim-car", {"event=[{at=1, light_ev=3}]"}), 34)).subspan(30)),
           2);
  // Three frames are exposed before any control can answer a fall. What differs in those is shot noise.
  const auto down = run(data_rig("sim-car", {"event=[{at=1, light_ev=-4}]"}), 50);
  MESSAGE("worst seam after a rise ", worst_seam(std::span(up).subspan(11)), ", after a fall ",
          worst_seam(std::span(down).subspan(11)));
  CHECK_LE(worst_seam(std::span(down).subspan(11, 19)), 2);
  CHECK_LE(worst_seam(std::span(down).subspan(33)), 2);
  // Those three miss the target of 2. This bound only keeps them from getting worse.
  CHECK_LE(worst_seam(std::span(down).subspan(30, 3)), 2.8);
}

TEST_CASE("facing a low sun, stitch clips less than shared in the sunward camera, and is no noisier in the darkest") {
  NEEDS_DATA();
  for (const char* name : {"rooitou_park", "modern_buildings_2"}) {
    const auto frames = [&](const char* mode) {
      return last_set(data_rig("sim-car", {scene(name), mode}), 40).cameras;
    };
    const auto shared = frames("group.mode=shared");
    const auto stitched = frames("group.mode=stitch");
    const auto mean_of = [](const CameraFrame& frame, const auto& figure) {
      double sum = 0;
      for (const Zone& zone : frame.statistics->zones) {
        sum += figure(zone);
      }
      return sum / static_cast<double>(frame.statistics->zones.size());
    };
    const auto clipped = [&](const CameraFrame& frame) {
      return mean_of(frame, [](const Zone& zone) { return zone.clipped; });
    };
    const auto signal = [&](const CameraFrame& frame) {
      return mean_of(frame, [](const Zone& zone) { return zone.mean.g; });
    };
    const auto sunward = std::ranges::max_element(shared, {}, clipped) - shared.begin();
    const auto darkest = std::ranges::min_element(shared, {}, signal) - shared.begin();
    MESSAGE(std::string(name), ": clipped ", clipped(stitched[sunward]), " against ", clipped(shared[sunward]),
            "; darkest camera's light ×", stitched[darkest].exposure.time / shared[darkest].exposure.time);
    CHECK_LT(clipped(stitched[sunward]), clipped(shared[sunward]));
    CHECK_GE(stitched[darkest].exposure.time.count(), shared[darkest].exposure.time.count());
  }
}

TEST_CASE("the sensors' exposures stay within max_spread_ev") {
  NEEDS_DATA();
  for (const double spread : {0.0, 0.5, 2.0}) {
    const auto frames = last_set(data_rig("sim-car", {scene("aerodynamics_workshop"), "scene.luminance=10",
                                                      "group.stitch.max_spread_ev=" + std::to_string(spread)}),
                                 30)
                            .cameras;
    const auto [least, most] =
        std::ranges::minmax(frames, {}, [](const CameraFrame& frame) { return frame.exposure.total(); });
    CHECK_NEAR(std::log2(most.exposure.total() / least.exposure.total()), spread, 0.06);
  }
}

}  // namespace
}  // namespace chorus::test
