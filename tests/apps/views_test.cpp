#include "tests/support/views.hpp"

#include <fmt/format.h>

#include "chorus/hw/pictures.hpp"
#include "tests/support/checks.hpp"
#include "tests/support/live_run.hpp"
#include "tests/support/rigs.hpp"

namespace chorus::test {
namespace {

const std::string driver_views = R"(
[[view]]
name = "top"
size = [120, 150]
[[view]]
name = "<bowl>"
type = "bowl"
size = [160, 90]
format = "nv12"
[[change]]
set = 2
view."<bowl>".eye = [5, 3, 3]
)";

TEST_CASE("a run writes each view, shows them in its report, and its recording replays them") {
  Folder folder;
  const auto rig = folder.write("rig.toml", car_rig({160, 120}) + driver_views);
  REQUIRE_EQ(chorus({"run", rig, "--frames", "4", "--out", folder / "out", "--record", folder / "take"}).status, 0);
  CHECK(read_picture(folder / "out/view.png") == read_picture(folder / "out/views/top.png"));
  const Image bowl = read_picture(folder / "out/views/<bowl>.png");
  CHECK(bowl.size() == Size{160, 90});
  CHECK_HAS(contents(folder / "out/report.html"), "<b>&#60;bowl&#62;</b>");
  REQUIRE_EQ(chorus({"run", folder / "take/rig.toml", "--out", folder / "again"}).status, 0);
  CHECK_LE(difference_between(read_picture(folder / "again/views/<bowl>.png"), bowl).mean, 1);
}

TEST_CASE("the control routes list the views, give each, and move a bowl's eye") {
  const LiveRun run(car_rig({160, 120}) + "[[view]]\n[[view]]\nname = 'bowl'\ntype = 'bowl'\nsize = [160, 90]\n",
                    {"--set", "group.fps=10", "--set", "defaults.deadline_ms=3000"});
  const nlohmann::json views = run.after_sets(2)["views"];
  CHECK_EQ(views[0]["name"].dump() + views[0]["type"].dump() + views[1]["size"].dump(), "\"view\"\"surface\"[160,90]");
  Folder folder;
  const auto bowl = [&] {
    return read_picture(folder.write("bowl.jpg", exchange(run.port, {"GET", "/v1/view?name=bowl"}).body));
  };
  const Image before = bowl();
  CHECK_EQ(run.ctl({"set", "view.bowl.eye=[6, 0, 2]"}).status, 0);
  CHECK_EQ(run.status()["views"][1]["eye"].dump(), "[6.0,0.0,2.0]");
  CHECK_GT(difference_between(before, bowl()).mean, 15);
  CHECK_EQ(run.ctl({"set", "view.bowl.eye=[6, 0, -2]"}).status, 2);
  CHECK_EQ(exchange(run.port, {"GET", "/v1/view?name=none"}).status, 400);
  const std::filesystem::path snapshot =
      nlohmann::json::parse(exchange(run.port, {"POST", "/v1/snapshot"}).body)["folder"].get<std::string>();
  CHECK(read_picture(snapshot / "views/bowl.png").size() == Size{160, 90});
}

#ifdef CHORUS_WITH_GSTREAMER

TEST_CASE("each view feeds its own sinks in its own format, and with only such sinks the ISP makes no picture") {
  Folder folder;
  const std::string sinks =
      "[[sink]]\npicture = 'view'\npipeline = 'filesink location={out}/top.rgb'\n"
      "[[sink]]\npicture = '<bowl>'\npipeline = 'filesink location={out}/bowl.nv12'\n";
  const auto jobs_with = [&](const std::string& more, const std::string& out) {
    const auto rig = folder.write("rig.toml", car_rig({160, 120}) + driver_views + sinks + more);
    const Outcome outcome =
        chorus({"run", rig, "--frames", "3", "--out", folder / out, "--set", "defaults.source.format=nv12"});
    REQUIRE_MESSAGE(outcome.status == 0, outcome.err);
    return json_in(folder / out / "summary.json")["isps"]["isp0"]["jobs"].get<int>();
  };
  CHECK_EQ(jobs_with("", "views"), 0);
  CHECK_EQ(jobs_with("[[sink]]\npicture = 'left'\npipeline = 'fakesink'\n", "both"), 12);
  CHECK(read_picture(folder / "views/left.png") == read_picture(folder / "both/left.png"));
  CHECK_EQ(file_size(folder / "views/top.rgb"), 3 * 120 * 150 * 3);

  const std::string bytes = contents(folder / "views/bowl.nv12");
  const auto bowl_of_set = [&](std::size_t set) {
    Image frame({.layout = PixelLayout::nv12, .size = {160, 90}, .encoding = {true, true}});
    std::ranges::copy(bytes.substr(set * frame.format().bytes(), frame.format().bytes()), frame.row(0));
    return to_rgb(frame);
  };
  const Image last = read_picture(folder / "views/views/<bowl>.png");
  CHECK_LE(difference_between(bowl_of_set(2), last).mean, 2);
  CHECK_GT(difference_between(bowl_of_set(1), last).mean, 15);
}

#endif

}  // namespace
}  // namespace chorus::test
