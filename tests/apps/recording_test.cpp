#include <csignal>

#include <fmt/format.h>

#include "chorus/hw/pictures.hpp"
#include "tests/support/checks.hpp"
#include "tests/support/live_run.hpp"
#include "tests/support/rigs.hpp"
#include "tests/support/scenes.hpp"

namespace chorus::test {
namespace {

/// Records a rig, removes the folder that it came from, and replays it.
void check_replay(const std::function<std::string(Folder&)>& write_rig, int expected_pictures) {
  Folder folder;
  {
    Folder origin;
    REQUIRE_EQ(chorus({"run", origin.write("car.toml", write_rig(origin)), "--frames", "24", "--save", "all", "--out",
                       folder / "first", "--record", folder / "kept"})
                   .status,
               0);
  }
  const Outcome replay = chorus({"run", folder / "kept/rig.toml", "--save", "all", "--out", folder / "again"});
  REQUIRE_MESSAGE(replay.status == 0, replay.err);
  CHECK(json_in(folder / "again/summary.json")["sets"] == 24);
  int pictures = 0;
  for (const auto& file : std::filesystem::recursive_directory_iterator(folder / "first/frames")) {
    if (file.is_regular_file()) {
      const bool same = contents(file) == contents(folder / "again" / relative(file.path(), folder / "first"));
      REQUIRE_MESSAGE(same, file.path().string());
      ++pictures;
    }
  }
  CHECK_EQ(pictures, expected_pictures);
}

TEST_CASE("a recording replays to identical pictures, with its faults, and needs no other file") {
  check_replay(
      [](Folder& folder) {
        write_png(folder / "mask.png",
                  painted({8, 8}, [](float /*u*/, float v) { return Rgb::all(v < 0.9F ? 1 : 0); }));
        folder.write("tuning.toml", "[tuning]\nshading = [1, 1.3]\n");
        return car_rig({128, 96}) +
               "mask = 'mask.png'\ntuning.file = 'tuning.toml'\n[[event]]\nat = 0.2\nlight_ev = -3\n"
               "[[event]]\nat = 0.3\ncamera = 'back'\nfault = 'corrupt'\n[[event]]\nat = 0.4\ncamera = 'left'\nfault = "
               "'drop'\n";
      },
      94);
}

TEST_CASE("HDR frames with focus, slower cameras and processed ones replay to identical pictures") {
  check_replay(
      [](Folder& folder) {
        write_png(folder / "still.png", painted({33, 17}, [](float u, float v) { return Rgb{u, v, 0}; }));
        return "isp = [{name = 'a', pipeline = 'full'}]\n[[camera]]\nname = 'hdr'\nhdr_exposures = 2\nmotors.focus = "
               "{}\nsource = {type = 'sim', size = [64, 48]}\n"
               "[[camera]]\nname = 'slow 前'\nfps = 15\nsensor = 'ov5647'\nsource = {type = 'sim', size = [64, 48]}\n"
               "[[camera]]\nname = 'still'\nsource = {type = 'files', path = 'still.png'}\n";
      },
      60);
}

TEST_CASE("what is changed through the control socket is in the replay, from the same set on") {
  const Folder folder;
  LiveRun run("group.fps = 10\n" + plain_rig(2), {"--set", "defaults.deadline_ms=3000", "--record", folder / "kept"});
  run.after_sets(1);
  REQUIRE_EQ(run.ctl({"set", "defaults.awb.gains=[3, 1]"}).status, 0);
  REQUIRE_EQ(run.ctl({"leave", "c1"}).status, 0);
  run.after_sets(3);
  run.process.signal(SIGTERM);
  REQUIRE_EQ(run.process.wait().status, 0);
  REQUIRE_EQ(chorus({"run", folder / "kept/rig.toml", "--out", folder / "again"}).status, 0);

  const auto live = json_lines_in(run.folder / "out/sets.jsonl");
  const auto replay = json_lines_in(folder / "again/sets.jsonl");
  const auto is_revised = [](const nlohmann::json& set) { return set.at("revision") == 1; };
  // On the real clock a decision can land a frame later.
  CHECK_NEAR(std::ranges::find_if(replay, is_revised) - replay.begin(),
             std::ranges::find_if(live, is_revised) - live.begin(), 1);
  CHECK_NEAR(replay.back().at("cameras").at("c0").at("wb_gains").at(0), 3, 0.01);
  CHECK(replay.back().at("cameras").at("c1").at("reason") == "not_due");
}

TEST_CASE("a recording is never overwritten") {
  Folder folder;
  const auto rig = folder.write("rig.toml", plain_rig(1));
  REQUIRE_EQ(chorus({"run", rig, "--frames", "3", "--record", folder / "kept"}).status, 0);
  const std::string before = contents(folder / "kept/c0.track");
  CHECK_EQ(chorus({"run", rig, "--frames", "1", "--record", folder / "kept"}).status, 2);
  CHECK(contents(folder / "kept/c0.track") == before);
}

int frames_replayed(const Folder& folder) {
  REQUIRE_EQ(chorus({"run", folder / "kept/rig.toml", "--out", folder / "again"}).status, 0);
  return json_in(folder / "again/summary.json")["cameras"]["c0"]["delivered"];
}

TEST_CASE("after a kill, and after a write that fails, every complete frame opens") {
  constexpr int frame_bytes = 64 * 48 * 2 + 80;
  {
    Folder folder;
    Process process(
        {program_path(), "run", folder.write("rig.toml", plain_rig(1)), "--realtime", "--record", folder / "kept"});
    await_file(folder / "kept/c0.track", 40'000);
    process.signal(SIGKILL);
    process.wait();
    CHECK_GE(frames_replayed(folder), 4);
  }
  Folder folder;
  const auto rig = folder.write("rig.toml", plain_rig(1));
  REQUIRE_EQ(chorus({"run", rig, "--frames", "7", "--record", folder / "whole"}).status, 0);
  const std::string limit = fmt::format("--fsize={}", file_size(folder / "whole/c0.track") + frame_bytes / 2);
  const Outcome full = Process({"prlimit", limit, program_path(), "run", rig, "--record", folder / "kept"}).wait();
  CHECK_EQ(full.status, 1);
  CHECK_HAS(full.err, "c0.track: cannot be written");
  CHECK_EQ(frames_replayed(folder), 7);
}

}  // namespace
}  // namespace chorus::test
