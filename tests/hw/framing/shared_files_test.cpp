#include <set>

#include "chorus/hw/devices.hpp"
#include "chorus/hw/recorder.hpp"
#include "tests/hw/framing/quads.hpp"
#include "tests/hw/framing/tagged_stills.hpp"
#include "tests/support/chaos.hpp"
#include "tests/support/checks.hpp"

namespace chorus::test {
namespace {

TEST_CASE("four cameras take their rectangles of one frame, which is decoded once and not copied") {
  Folder folder;
  const Rig rig = rig_of(quad_rig(write_quad_files(folder, 3)));
  CHECK_EQ(warning_lines(rig), "");
  CHECK(screen(rig, 5).cameras == Changes{"0 4 8 0 4", "1 5 9 1 5", "2 6 10 2 6", "3 7 11 3 7"});
  CHECK_EQ(sets_in_one_quad_buffer(rig, 5), 5);
  CHECK_EQ(sets_in_one_quad_buffer(rig.with(Changes{"group.mode=shared"}), 5), 5);
  const std::string still = "defaults.source.path=" + (folder / "1.png").string();
  CHECK_EQ(sets_in_one_quad_buffer(rig_of(quad_rig("type = 'files'"), {still}), 3), 3);
}

TEST_CASE("a shared source uses a few buffers again and again") {
  Folder folder;
  Engine engine({rig_of(quad_rig(write_quad_files(folder, 8)))}, {.keep_inputs = true, .native_buffers = true});
  start_all(engine, 40);
  std::set<const std::uint8_t*> buffers;
  while (const auto set = engine.next_set()) {
    buffers.insert(set->cameras[0].input->row(0));
  }
  CHECK_LE(buffers.size(), 5);
}

TEST_CASE("cameras share a source however its path is spelled, and may each turn their part") {
  Folder folder;
  const std::string rig = quad_rig(write_quad_files(folder, 2));
  std::filesystem::create_directory_symlink(folder / ".", folder / "link");
  const Changes spelled{"camera.d.source.path=" + (folder / "link/./%d.png").string(), "camera.d.source.type=FILES",
                        "camera.b.source.mirror=true", "camera.c.source.rotate=180"};
  CHECK_EQ(sets_in_one_quad_buffer(rig_of(rig, spelled), 2), 2);
  // A mirrored bar code has its bits in reverse.
  CHECK(screen(rig_of(rig, spelled), 2).cameras == Changes{"0 4", "128 160", "64 96", "3 7"});
}

TEST_CASE("a camera that reads the files otherwise gets its own copy, and the user is told") {
  Folder folder;
  const std::string text = quad_rig(write_quad_files(folder, 4));
  const Rig later = rig_of(text, {"camera.d.source.start_s=0.0333"});
  CHECK_HAS(warning_lines(later),
            "camera \"d\" differs in source.start_s from camera \"a\", so their source is read and decoded once more");
  CHECK(screen(later, 3).cameras == Changes{"0 4 8", "1 5 9", "2 6 10", "7 11 15"});
  CHECK_HAS(warning_lines(rig_of(text, {"camera.b.fps=15"})), "camera \"b\" differs in fps from camera \"a\"");
}

TEST_CASE("a gap and a damaged frame reach every camera of a shared source") {
  Folder folder;
  const std::string text = quad_rig(write_quad_files(folder, 5));
  std::filesystem::remove(folder / "1.png");
  std::filesystem::resize_file(folder / "3.png", 60);
  const Screening shown = screen(rig_of(text, {"camera.c.source.rotate=180"}), 5);
  CHECK(shown.cameras ==
        Changes{"0 gap 8 corrupt 16", "1 gap 9 corrupt 17", "64 gap 80 corrupt 72", "3 gap 11 corrupt 19"});
  for (const std::string name : {"a", "b", "c", "d"}) {
    CHECK_HAS(shown.notices, (name + " has a gap").c_str());
    CHECK_HAS(shown.notices, (name + " has a damaged frame").c_str());
  }
}

TEST_CASE("any camera may leave, join or start outside, and the others go on in step") {
  Folder folder;
  constexpr int sets = 40;
  const std::string changes =
      "change=[{set=4, camera.b.joined=false}, {set=8, camera={a.joined=true, c.joined=false}},"
      "{set=14, camera.d.joined=false}, {set=18, camera.a.joined=false}, {set=24, camera.c.joined=true},"
      "{set=30, camera={a.joined=true, b.joined=true, d.joined=true}}]";
  Engine engine({rig_of(quad_rig(write_quad_files(folder, sets)), {"camera.a.joined=false", changes})});
  start_all(engine, sets);
  Changes shown(4);
  while (const auto set = engine.next_set()) {
    for (int camera = 0; camera < 4; ++camera) {
      const CameraFrame& frame = set->cameras[camera];
      CHECK((frame.picture ? read_bar_code(*frame.picture) == 4 * set->number + camera : frame.loss == Loss::not_due));
      shown[camera] += frame.picture ? '#' : '.';
    }
  }
  // A camera takes up to three sets to leave or join.
  const Changes expected{"........???#######???.........???#######", "####???.......................???#######",
                         "########???.............???#############", "##############???.............???#######"};
  for (int camera = 0; camera < 4; ++camera) {
    const auto agree = [](char got, char wanted) { return wanted == '?' || got == wanted; };
    CHECK_MESSAGE(std::ranges::equal(shown[camera], expected[camera], agree), shown[camera]);
  }
  CHECK(adds_up(engine.group().status()));
}

TEST_CASE("two engines on one rig, and two runs of one engine, each play a shared source from its start") {
  Folder folder;
  const Rig rig = rig_of(quad_rig(write_quad_files(folder, 6)));
  const auto next_code = [](Engine& engine) { return read_bar_code(*engine.next_set().value().cameras[3].picture); };
  Engine first({rig});
  Engine second({rig});
  start_all(first, 3);
  CHECK_EQ(next_code(first), 3);
  start_all(second, 3);
  CHECK_EQ(next_code(first), 7);
  CHECK_EQ(next_code(second), 3);
  CHECK_EQ(next_code(first), 11);
  first.group().stop();
  first.group().start(1);
  CHECK_EQ(next_code(first), 3);
  CHECK_EQ(next_code(second), 7);
}

TEST_CASE("a recording of cameras in one frame replays each one's own, upright frames") {
  Folder folder;
  const Rig rig = rig_of(quad_rig(write_quad_files(folder, 4)), {"camera.b.source.mirror=true"});
  std::filesystem::resize_file(folder / "2.png", 60);
  Engine engine({rig}, {.keep_inputs = true, .native_buffers = true});
  Recorder recorder(rig.description(), folder / "recording");
  start_all(engine, 4);
  while (const auto set = engine.next_set()) {
    CHECK(recorder.add(*set).empty());
  }
  CHECK(recorder.finish().empty());
  CHECK(screen(Rig::load(folder / "recording/rig.toml", builtin_devices(1)), 4).cameras ==
        Changes{"0 4 corrupt 12", "128 160 corrupt 176", "2 6 corrupt 14", "3 7 corrupt 15"});
}

}  // namespace
}  // namespace chorus::test
