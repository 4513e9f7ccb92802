#include "core/internal/colour/colour.hpp"
#include "tests/support/checks.hpp"
#include "tests/support/dice.hpp"
#include "tests/support/scenes.hpp"
#include "tests/support/wall.hpp"

namespace chorus::test {
namespace {

const WallLinks ring{{0, 1}, {1, 2}, {2, 3}, {3, 0}};
const WallLinks chain_links{{0, 1}, {1, 2}, {2, 3}};

double middle_ev(const FrameSet& set, std::size_t camera) {
  return std::log2(luma(mean_light(*set.cameras[camera].picture, 0.4F, 0, 0.6F, 1)));
}

TEST_CASE("rings, chains and graphs in pieces are matched, and keep their level and colour") {
  for (const auto& links : {ring, chain_links, {{0, 1}, {2, 3}}}) {
    const Wall wall(4, links, unit_errors);
    const auto sets = run(wall.rig(), 30);
    CHECK_GT(run(wall.rig({"group.mode=independent"}), 1).front().seam.value().median, 5);
    CHECK_LT(sets.back().seam.value().p90, 0.6);
    const FrameSet last = last_set(wall.rig(), 30);
    Rgb change = Rgb::all(1);
    for (const auto& [a, b] : links) {
      change = change * mean_light(*last.cameras[a].picture, 0.75F) / mean_light(*last.cameras[a].input, 0.75F);
      change =
          change * mean_light(*last.cameras[b].picture, 0, 0, 0.25F) / mean_light(*last.cameras[b].input, 0, 0, 0.25F);
    }
    CHECK_LT(std::log2(std::max(brightest(change), 1 / darkest(change))) / static_cast<double>(2 * links.size()), 0.02);
  }
}

TEST_CASE("whatever the cameras' gains and shadings, the first set is matched as well as a later one") {
  for (std::uint32_t seed = 0; seed < 6; ++seed) {
    Dice dice(seed);
    std::array<Rgb, 4> gains;
    std::array<float, 4> slopes{};
    for (std::size_t camera = 0; camera < 4; ++camera) {
      gains[camera] = Rgb::of(dice.real(0.8, 1.2), 1, dice.real(0.8, 1.2)) * static_cast<float>(dice.real(0.5, 1.6));
      slopes[camera] = static_cast<float>(dice.real(-0.3, 0.3));
    }
    const Wall wall(4, seed % 2 == 0 ? ring : chain_links, [&](int camera, int /*frame*/, float u, float v, Rgb light) {
      return light * gains[camera] * std::exp2(slopes[camera] * (u + v - 1));
    });
    const auto sets = run(wall.rig(), 12);
    INFO("seed ", seed);
    CHECK_LT(sets.front().seam.value().median, 0.5);
    CHECK_LT(sets.front().seam.value().median, 1.3 * sets.back().seam.value().median);
  }
}

TEST_CASE("a mesh fades to the plain gain away from the overlaps") {
  const GainMesh mesh = *last_set(Wall(4, chain_links, unit_errors).rig(), 30).cameras[0].parameters.mesh;
  CHECK_GT(std::abs(mesh.at(1, 0).g - 1), 0.03);
  CHECK(mesh.at(0.3F, 0.1F) == Rgb::all(1));
}

TEST_CASE("an object that fills a third of a camera's overlap shifts its picture elsewhere by at most 0.05 EV" *
          doctest::test_suite("sweep")) {
  for (const Rgb object : {Rgb::all(0.02F), Rgb::all(0.7F), Rgb{0.4F, 0.05F, 0.05F}, Rgb::all(0.1F)}) {
    for (const auto& links : {ring, chain_links}) {
      const auto with_object_from = [&](int first) {
        const auto flaw = [&](int camera, int frame, float u, float v, Rgb light) {
          return camera == 1 && frame >= first && u > 0.75F && v > 1.F / 3 ? object
                                                                           : unit_errors(camera, frame, u, v, light);
        };
        return middle_ev(last_set(Wall(4, links, flaw, first > 0 && first < 99 ? 70 : 1).rig(), 70), 1);
      };
      const double clear = with_object_from(99);
      INFO(object.r, " in a graph of ", links.size());
      CHECK_NEAR(with_object_from(30), clear, 0.05);
      // There from the start, it outvotes the rest of its overlap, and only a closed ring can tell.
      if (links == ring) {
        CHECK_NEAR(with_object_from(0), clear, 0.05);
      }
    }
  }
}

TEST_CASE("a camera whose own exposure leaps is caught in that set, and the others do not jump") {
  const Wall wall(
      4, ring,
      [](int camera, int frame, float u, float v, Rgb light) {
        return unit_errors(camera, frame, u, v, light) * (camera == 2 && frame >= 30 ? 2.F : 1.F);
      },
      33);
  const auto sets = run(wall.rig(), 33);
  CHECK_LT(sets[30].seam.value().p90, 1);
  CHECK_NEAR(total_ev(sets[30].cameras[0]), total_ev(sets[29].cameras[0]), 0.04);
}

TEST_CASE("a covered or knocked camera is reported, and does not pull its neighbours") {
  for (const bool covered : {true, false}) {
    const Wall wall(
        4, ring,
        [&](int camera, int frame, float u, float v, Rgb light) {
          const Rgb spoilt = covered ? Rgb::all(0.006F) : Rgb{0.3F, 0.2F, 0.1F} * (1.05F + std::sin(9 * v + 4 * u));
          return camera == 1 && frame >= 30 ? spoilt : unit_errors(camera, frame, u, v, light);
        },
        60);
    const auto sets = run(wall.rig(), 60);
    for (std::size_t camera = 0; camera < 4; ++camera) {
      CHECK_EQ(sets.back().cameras[camera].dissents, camera == 1);
      CHECK_NEAR(total_ev(sets.back().cameras[camera]), total_ev(sets[29].cameras[camera]), 0.01);
    }
    CHECK_HAS(sets[44].notices.at(0).text, "covered, dirty or knocked");
  }
}

TEST_CASE("raw and processed cameras of one group are matched and well exposed from the first set on") {
  const Changes bright_day{"scene.drive=false"};
  Changes mixed = bright_day;
  mixed.insert(mixed.end(), {"camera.left.source.format=nv12", "camera.right.source.format=nv12"});
  const FrameSet all_raw = last_set(rig_of(car_rig({160, 120}), bright_day), 15);
  for (const int sets : {1, 15}) {
    const FrameSet set = last_set(rig_of(car_rig({160, 120}), mixed), sets);
    for (std::size_t camera = 0; camera < 4; ++camera) {
      CHECK_NEAR(middle_ev(set, camera), middle_ev(all_raw, camera), 0.5);
    }
  }
  const double unmatched = run(rig_of(car_rig({160, 120}), {mixed[0], mixed[1], mixed[2], "group.mode=shared"}), 15)
                               .back()
                               .seam.value()
                               .median;
  for (const Trace& set : run(rig_of(car_rig({160, 120}), mixed), 15)) {
    CHECK_LT(set.seam.value().median, unmatched / 2);
  }
}

TEST_CASE("what was learned matches the next start from its first set") {
  Folder folder;
  const std::string text = car_rig({160, 120});
  Engine engine({rig_of(text)});
  start_all(engine, 40);
  while (engine.next_set()) {
  }
  engine.group().save_learned(folder / "learned.toml");
  const std::string learned = "group.stitch.learned=" + (folder / "learned.toml").string();
  const std::string from_the_set_before = "group.render_from=previous_set";
  const auto unlearned = run(rig_of(text, {from_the_set_before}), 40);
  CHECK_GT(unlearned.front().seam.value().median, 5);
  CHECK_LT(run(rig_of(text, {learned, from_the_set_before}), 1)[0].seam.value().median,
           1.05 * unlearned.back().seam.value().median);
  CHECK_HAS(refusal_of(text, {learned, "camera.left.name=port"}), "names no camera of the rig");
}

}  // namespace
}  // namespace chorus::test
