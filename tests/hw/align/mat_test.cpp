#include <rapidcheck.h>

#include "apps/src/align/mat_poses.hpp"
#include "core/internal/settings/toml.hpp"
#include "group/internal/rig_spec.hpp"
#include "tests/support/checks.hpp"
#include "tests/support/poses.hpp"
#include "tests/support/rigs.hpp"

namespace chorus::test {
namespace {

#ifdef CHORUS_WITH_CERES

const std::string overhead_camera =
    plain_rig(1, {200, 200}) + "lens = { model = 'pinhole', fx = 100, fy = 100, cx = 100, cy = 100 }\n";

PoseFinding overhead_pose(const SettingValue& points) {
  const Rig rig = rig_of(overhead_camera);
  return find_by_points(rig.spec(), read_rig_points(rig.spec(), points)).at(0);
}

PoseFinding overhead_pose(const std::string& rows) {
  return overhead_pose(parse_toml("points." + rows, {"points.toml"}));
}

TEST_CASE("a points file of version 1 gives the pose that it was made from") {
  const Pose pose = overhead_pose(read_toml(source_path("tests/fixtures/v2/points.toml"))).pose.value_or(Pose{});
  const PoseChange miss = change_between(pose, {{1, 0.5, 2}, Pose::from_yaw_pitch_roll(0, 90, 0)});
  CHECK_LT(miss.turn_deg, 1e-3);
  CHECK_LT(miss.shift, 1e-4);
}

TEST_CASE("four points give the pose of a fisheye that looks any way, with no first guess") {
  const Lens lens{.size = {1000, 800}, .k = {-0.04}, .scale = {300, 0, 0, 300}, .cx = 500, .cy = 400};
  CHECK(rc::check([&] {
    const auto between = [](int low, int high) { return static_cast<double>(*rc::gen::inRange(low, high)); };
    const Pose pose{{between(-5, 5), between(-5, 5), between(3, 30) / 10},
                    Pose::from_yaw_pitch_roll(between(-180, 180), between(30, 90), between(-10, 10))};
    std::vector<GroundPoint> points;
    for (const Pixel pixel : {Pixel{250, 500}, {740, 470}, {700, 640}, {330, 620}}) {
      const Vector3 ray =
          transform(pose.rotation, lens.unproject(frame_point_of(pixel, lens.size)).value_or(Vector3{}));
      const Vector3 ground = pose.position - ray * (pose.position.z / ray.z);
      points.push_back({pixel, ground.x, ground.y});
    }
    const PoseChange miss = change_between(pose, pose_from_points(lens, lens.size, points).pose.value_or(Pose{}));
    RC_ASSERT(miss.turn_deg < 0.01);
    RC_ASSERT(miss.shift < 0.001);
  }));
}

TEST_CASE("points that determine no pose, or a wrong one, are told") {
  CHECK_HAS(overhead_pose("c0 = [[50, 50, 2, 1.5], [150, 50, 2, -0.5], [25, 150, 0, 2]]").remark, "has 3 points");
  CHECK_HAS(overhead_pose("c0 = [[50, 50, 2, 1.5], [100, 51, 2, 0.5], [150, 50, 2, -0.5], [25, 150, 0, 2]]").remark,
            "no three lie in a line");
  CHECK_HAS(
      overhead_pose("c0 = [[50, 50, 1.5, 2], [150, 50, -0.5, 2], [150, 175, -0.5, -0.5], [25, 150, 2, 0]]").remark,
      "would be under the ground");
  CHECK_HAS(overhead_pose("c0 = [[50, 50, 2, 1.5], [150, 50, 2, -0.5], [150, 175, -0.5, -0.5], [25, 150, 0, 2], "
                          "[100, 100, 1, 0.5], [100, 150, 0.3, 0.5]]")
                .remark,
            "misses its point 6");
  CHECK_HAS(thrown_by([] { return overhead_pose("c0 = [[250, 50, 2, 1.5]]"); }), "outside the 200×200 frame");
  CHECK_HAS(thrown_by([] { return overhead_pose("c1 = [[50, 50, 2, 1.5]]"); }), "points.toml:1: unknown key");
}

#endif
#ifdef CHORUS_WITH_APRILTAG

TEST_CASE("a grid of version 1 is read like a page, and a bundle as apriltag_ros lays it") {
  const TagLayout grids = read_tag_layout(source_path("tests/fixtures/v2/mat.toml"));
  REQUIRE_EQ(grids.tags.size(), 21);
  CHECK_EQ(grids.tags[4].id, 14);
  CHECK_LT(length(grids.tags[1].centre - Vector3{3.6, 1.5, 0}), 1e-9);
  CHECK_LT(length(grids.tags[0].at(-1, 1) - Vector3{3.9, 2.6, 0}), 1e-9);

  Folder folder;
  const auto file = folder.write("tags.yaml", R"(tag_family: tag25h9
tag_bundles:
  - {name: one, layout: [{id: 1, size: 0.2}]}
  - name: all
    layout: [{id: 3, size: 0.2, x: 1, qw: 0.7071, qz: 0.7071}, {id: 4, size: 0.2, z: 1}]
)");
  const TagLayout bundle = read_tag_layout(file);
  REQUIRE_EQ(bundle.tags.size(), 1);
  CHECK_EQ(bundle.family, "tag25h9");
  CHECK_LT(length(bundle.tags[0].at(1, 1) - Vector3{0.9, 0.1, 0}), 1e-4);
  CHECK_HAS(bundle.notes.at(0), "the largest is taken: \"all\"");
  CHECK_HAS(bundle.notes.at(1), "1 of the tags do not lie face up");
  CHECK_EQ(read_tag_layout(file, "one").tags.at(0).id, 1);
  CHECK_HAS(thrown_by([&] { return read_tag_layout(file, "al"); }), "did you mean \"all\"");
  CHECK_HAS(thrown_by([&] { return read_tag_layout(file, "", "aruco"); }), "must be one of: tag36h11");
}

TEST_CASE("a wrong list of tags is refused") {
  Folder folder;
  const auto refusal = [&](const char* name, const std::string& text) {
    return thrown_by([&] { return read_tag_layout(folder.write(name, text)); });
  };
  const std::string grid = "[[grid]]\ncolumns = 2\nrows = 2\nsize = 0.5\n";
  CHECK_HAS(refusal("a.toml", grid + "pitch = 0.1"), "pitch = 0.1 is from centre to centre");
  CHECK_HAS(refusal("a.toml", grid + "pitch = 1\nfirst_id = 585"), "the ids of tag36h11 end at 586");
  CHECK_HAS(refusal("a.toml", grid + "pitch = 1\n" + grid + "pitch = 1\nfirst_id = 3"), "has the tag 3 twice");
  CHECK_HAS(refusal("a.yaml", "standalone_tags: [{id: 1, size: 0.1}]"), "standalone tags have no place");
  CHECK_HAS(refusal("a.yaml", "tag_bundles: [{layout: [{id: 1}]}]"), "a.yaml:1: size is required");
}

TEST_CASE("the sheets show each tag at its true size, and the drawing has it in its place") {
  const TagLayout layout{.tags = {{7, 0.4, {1, 2, 0}, {0, -1, 0}}, {8, 0.4, {0, 0, 0}, {1, 0, 0}}}};
  // With its margin and a cell of paper a tag is 12 cells of 50 mm, and its pattern starts one cell in.
  const std::string svg = tag_sheet_svg(layout);
  CHECK_HAS(svg, R"(width="2600.0mm" height="1600.0mm")");
  CHECK_HAS(svg, R"(id="tag7" transform="matrix(50.0000 -0.0000 0.0000 50.0000 50.00 50.00))");
  CHECK_HAS(svg, R"(id="tag8" transform="matrix(-0.0000 -50.0000 50.0000 -0.0000 2050.00 1550.00))");
  CHECK_HAS(svg, R"(d="M1 1h8v1h-8z)");
  const std::string pdf = tag_sheet_pdf(layout);
  CHECK_HAS(pdf, "/MediaBox [0 0 1700.79 1700.79]");
  CHECK_HAS(pdf, "Tag 8: 0.4 m, centre at x 0 and y 0, top 90 degrees left of forward");
  CHECK_EQ(pdf.substr(std::stoul(pdf.substr(pdf.rfind("startxref") + 10)), 4), "xref");
}

#ifdef CHORUS_WITH_CERES
TEST_CASE("tags give a camera's pose, also if one of them lies in the wrong place") {
  const auto mat = source_path("tests/fixtures/v2/mat.toml");
  const Rig rig =
      rig_of(plain_rig(1, {480, 360}) +
                 "lens = { model = 'double_sphere', size = [480, 360], fx = 130, fy = 130, xi = -0.2, alpha = 0.6 }\n"
                 "pose = { position = [0.4, 0.9, 1.5], ypr_deg = [80, 50, 3] }\nsource.format = 'nv12'\n",
             {"scene.tags=" + toml_text(mat.string())});
  TagLayout layout = read_tag_layout(mat);
  std::swap(layout.tags[14].centre, layout.tags[6].centre);
  const std::vector<PoseFinding> findings =
      poses_from_tags(std::vector{*rig.spec().cameras[0].spec.lens}, pictures_of(last_set(rig, 1).cameras), layout);
  const PoseChange miss = worst_miss(findings, rig.spec().fields_of_view);
  CHECK_LT(miss.turn_deg, 0.15);
  CHECK_LT(miss.shift, 0.01);
  CHECK_GE(findings[0].evidence, 4);
}
#endif
#endif

TEST_CASE("a mat is centred on the vehicle only if its own origin puts the cameras outside") {
  const Surface surface{.vehicle_x = {-2, 2}, .vehicle_y = {-1, 1}};
  const TagLayout layout{.tags = {{0, 0.5, {0, 0, 0}, {1, 0, 0}}, {1, 0.5, {8, 4, 0}, {1, 0, 0}}}};
  std::vector<PoseFinding> findings{{Pose{{5.9, 2, 1}}}, {Pose{{2.1, 2, 1}}}, {}};
  CHECK(centre_on_vehicle(surface, layout, findings).has_value());
  CHECK_LT(length(findings[0].pose.value_or(Pose{}).position - Vector3{1.9, 0, 1}), 1e-9);
  CHECK_FALSE(centre_on_vehicle(surface, layout, findings).has_value());
}

}  // namespace
}  // namespace chorus::test
