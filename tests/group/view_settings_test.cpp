#include "core/internal/settings/rig_description.hpp"
#include "tests/support/checks.hpp"
#include "tests/support/rigs.hpp"

namespace chorus::test {
namespace {

const std::string two_views = "[[view]]\nname = 'top'\n[[view]]\nname = 'bowl'\ntype = 'bowl'\n";

TEST_CASE("a mistake in a view is refused with its key and its rule") {
  const std::vector<std::pair<Changes, const char*>> cases{
      {{"view.size=[641, 480]", "view.format=nv12"}, "view.size = [641, 480] must be even"},
      {{"view.size=[4, 480]"}, "whole numbers between 8 and 8192"},
      {{"view.type=bowl", "view.eye=[0, 0, -1]"}, "view.eye = [0, 0, -1] must lie above the ground"},
      {{"view.type=bowl", "view.eye=[1, 1, 1]", "view.target=[1, 1, 1]"}, "must lie apart from the eye"},
      {{"view.type=camera"}, "view.camera is required"},
      {{"view.type=camera", "view.camera=bak"}, "did you mean \"back\""},
      {{"view.type=camera", "view.camera=back", "view.guides=[2, 1]"}, "view.guides = [2, 1] must rise"},
      {{"view.vehicle=none.png"}, "none.png"},
      {{"view.name=left"}, "is taken by a camera"},
      {{"view.renderr=gpu"}, "did you mean \"renderer\""},
      {{"view=3"}, "view = 3 must be a table"},
      {{"view=[{name='a'}, {name='a'}]"}, "is taken by an earlier view"},
      {{"view=[{}, {}]"}, "view 2: name is required"},
      {{"view=[{name='a'}, {name='view'}]"}, "is taken by an earlier view"},
      {{"view=[{name='bowl'}]", "view.bowel.eye=[1, 1, 1]"}, R"(has no view "bowel"; did you mean "bowl")"},
      {{"view.name=bowl", "sink=[{picture='bowel', pipeline='fakesink'}]"}, "must name a camera or a view"}};
  for (const auto& [changes, expected] : cases) {
    CHECK_HAS(refusal_of(car_rig({32, 24}), changes), expected);
  }
  CHECK_HAS(refusal_of(plain_rig(2), {"view.type=bowl"}), "needs a lens and a pose for camera \"c0\"");
  CHECK_HAS(refusal_of(plain_rig(2), {"view={type='camera', camera='c1'}"}), "has no lens");
}

TEST_CASE("a key that does nothing in its kind of view gets a warning") {
  CHECK_EQ(warning_lines(rig_of(car_rig({32, 24}) + two_views)), "");
  CHECK_HAS(warning_lines(rig_of(car_rig({32, 24}) + two_views, {"view.eye=[1, 1, 1]"})),
            "view \"top\" is of type \"surface\", so eye does nothing");
  CHECK_HAS(warning_lines(rig_of(car_rig({32, 24}) + two_views, {"view.bowl.mirror=true"})),
            "view \"bowl\" is of type \"bowl\", so mirror does nothing");
  CHECK_HAS(warning_lines(rig_of(plain_rig(2), {"view.blend=cut"})), "the view has no surface, and shows tiles");
}

TEST_CASE("where a view looks can change while it runs, by a change, a scene or a schedule, and its size cannot") {
  const Rig rig = rig_of(car_rig({32, 24}) + two_views +
                         "[scenes.parking]\nview.bowl.eye = [0, 0, 9]\n[[change]]\nset = 2\nview.bowl.fov_deg = 50\n");
  const Rig moved = rig.with(Changes{"view.bowl.eye=[1, 2, 3]", "view.blend=cut"});
  CHECK_EQ(moved.get("view.bowl.eye"), "[1, 2, 3]");
  CHECK_EQ(moved.get("view.blend"), "\"cut\"");
  CHECK_EQ(moved.get("view.bowl.floor"), "3");
  CHECK_FALSE(moved.description()->views[0].feathered);
  CHECK(moved.description()->views[1].feathered);
  CHECK_EQ(rig.with(Changes{"group.scene=parking"}).description()->views[1].viewpoint.eye.z, 9);
  CHECK_HAS(thrown_by([&] { return rig.with(Changes{"view.bowl.size=[64, 64]"}); }),
            "view.bowl.size is unknown, or cannot change");
  CHECK_HAS(thrown_by([&] { return rig.get("view.none.eye"); }), "there is no view \"none\"");
  const auto sets = run(rig, 3);
  CHECK_EQ(sets[1].settings->views[1].viewpoint.fov_deg, 90);
  CHECK_EQ(sets[2].settings->views[1].viewpoint.fov_deg, 50);
}

}  // namespace
}  // namespace chorus::test
