#include <fmt/core.h>

#include "chorus/hw/pictures.hpp"
#include "core/internal/base/files.hpp"
#include "group/internal/rig_spec.hpp"
#include "tests/support/checks.hpp"
#include "tests/support/rigs.hpp"
#include "tests/support/scenes.hpp"

namespace chorus::test {
namespace {

using Pairs = std::vector<std::array<std::size_t, 2>>;

const std::string narrow = "defaults.lens.fov_deg=140";

Pairs pairs_of(const Rig& rig) {
  Pairs pairs;
  std::ranges::transform(*rig.spec().overlaps, std::back_inserter(pairs), &Overlap::cameras);
  return pairs;
}

OverlapMap map_of(const Rig& rig) { return draw_overlap_map(rig.spec().surface.value(), rig.spec().fields_of_view); }

TEST_CASE("a car's cameras overlap their neighbours, and not the one opposite") {
  CHECK(pairs_of(rig_of(car_rig(), {narrow})) == Pairs{{0, 1}, {0, 3}, {1, 2}, {2, 3}});
}

TEST_CASE("a mask takes its patches out, and a camera left without any is warned of") {
  Folder folder;
  write_png(folder / "mask.png", painted({16, 12}, [](float u, float /*v*/) { return Rgb::all(u < 0.5F ? 0 : 1); }));
  const std::string mask = ".mask=" + (folder / "mask.png").string();
  CHECK(pairs_of(rig_of(car_rig(), {narrow, "camera.front" + mask})) == Pairs{{0, 1}, {1, 2}, {2, 3}});
  CHECK_HAS(rig_of(car_rig(), {narrow, "camera.front" + mask, "camera.right" + mask}).spec().warnings.at(0),
            "\"front\" shares no overlap");
}

TEST_CASE("an exported map has the overlaps at the sides, the cameras' turns, and reads back") {
  const OverlapMap map = map_of(rig_of(
      ring_rig(6, {120, 120}), {"camera.c1.pose.ypr_deg=[-60, 0, 90]", "camera.c2.pose.ypr_deg=[-120, 0, 180]"}));
  const auto weight = [&](std::size_t camera, int x, int y) {
    return map.tiles[camera].weights[OverlapMap::zones.index(x, y)];
  };
  CHECK_EQ(weight(0, 1, 7), 255);
  CHECK_EQ(weight(0, 7, 7), 0);
  CHECK_EQ(weight(1, 7, 1), 255);
  CHECK_EQ(map.tiles[1].turns, 1);
  CHECK_EQ(map.tiles[2].turns, 2);
  const std::string bytes = serialise(map);
  CHECK_EQ(static_cast<std::uint8_t>(bytes.at(96 + 1 * 120 + 1 * 15 + 7)), 255);
  CHECK(parse_overlap_map(bytes).tiles == map.tiles);
  CHECK_HAS(thrown_by([&] { return parse_overlap_map(bytes + "x"); }), "has 1897 bytes");
}

TEST_CASE("a ring is matched from its overlap map alone, turned cameras included") {
  Folder folder;
  const Changes turned{"camera.c1.pose.ypr_deg=[-60, 0, 90]", "camera.c4.pose.ypr_deg=[-240, 0, -90]",
                       panorama(folder, [](float u, float v) { return Rgb::all(1.2F + std::sin(19 * u) * 0.4F + v); })};
  const std::string text = ring_rig(6, {120, 120});
  const Rig calibrated = rig_of(text, turned);
  write_file(folder / "map.bin", serialise(map_of(calibrated)));
  Changes changes = turned;
  changes.push_back("group.overlap_map.path=" + (folder / "map.bin").string());
  // So that the first set shows the seam that there is to close.
  changes.emplace_back("group.render_from=previous_set");
  const Rig mapped = rig_of(text, changes);
  CHECK(pairs_of(mapped) == Pairs{{0, 1}, {1, 2}, {2, 3}, {3, 4}, {4, 5}, {5, 0}});
  const auto seam_after = [&](std::int64_t sets) {
    return measure_seam(*calibrated.spec().overlaps, shown_pictures_of(last_set(mapped, sets).cameras)).value().median;
  };
  CHECK_GT(seam_after(1), 5);
  CHECK_LT(seam_after(30), 1);
}

TEST_CASE("the map of a real six-camera rig is a chain, and a wrong order is noticed") {
  NEEDS_DATA();
  const std::string path = "group.overlap_map.path=" + data_path("data/tuning/rockchip/srcOverlapMap.bin").string();
  const Rig rig = rig_of(plain_rig(6), {path, "group.mode=stitch"});
  CHECK(pairs_of(rig) == Pairs{{0, 1}, {1, 2}, {2, 3}, {3, 4}, {4, 5}});
  CHECK_GT(rig.spec().overlaps->front().patches.front()[0].front().v, 0.5);
  CHECK_EQ(serialise(rig.spec().overlap_map.value()).substr(64),
           contents(data_path("data/tuning/rockchip/srcOverlapMap.bin")).substr(64));
  CHECK_HAS(refusal_of(plain_rig(6), {path, "group.overlap_map.order=['c1', 'c0', 'c2']"}), "check `order`");
}

TEST_CASE("a rectangle outside its frame is refused") {
  CHECK_HAS(refusal_of(plain_rig(2),
                       {"group.overlap=[{cameras=['c0', 'c1'], rectangles=[[50, 0, 20, 48], [0, 0, 20, 48]]}]"}),
            "leaves the 64×48 frame");
}

}  // namespace
}  // namespace chorus::test
