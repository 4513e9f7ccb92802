#include <csignal>

#include <sys/stat.h>

#include "tests/support/checks.hpp"
#include "tests/support/live_run.hpp"
#include "tests/support/rigs.hpp"

namespace chorus::test {
namespace {

namespace fs = std::filesystem;

/// Every write to that path then finds its disk full.
void put_on_full_disk(const fs::path& path) {
  create_directories(path.parent_path());
  create_symlink("/dev/full", path);
}

/// Opening that path for writing then blocks until somebody reads it.
void put_on_stalled_disk(const fs::path& path) {
  create_directories(path.parent_path());
  REQUIRE_EQ(mkfifo(path.c_str(), 0600), 0);
}

int delivered_by(const fs::path& out, const char* camera) {
  return json_in(out / "summary.json").at("cameras").at(camera).at("delivered");
}

TEST_CASE("a full disk under any one file of the output folder costs only that file, and is reported") {
  const std::vector<std::string> files{
      "sets.jsonl", "frames/c0/000002.png", "frames/c1/000005.png", "c0.png",    "c1.png",
      "view.png",   "report.html",          "summary.json",         "trace.json"};
  for (const std::string& full : files) {
    INFO(full);
    Folder folder;
    // All but the log are written under another name first.
    put_on_full_disk(folder / "out" / (full == "sets.jsonl" ? full : full + ".part"));
    const Outcome outcome = chorus(
        {"run", folder.write("rig.toml", plain_rig(2)), "--frames", "6", "--save", "all", "--out", folder / "out"});
    CHECK_EQ(outcome.status, 1);
    CHECK_HAS(outcome.err, (full + ": cannot be written: No space left").c_str());
    CHECK_HAS(outcome.out, "6 sets");
    for (const std::string& file : files) {
      CHECK_MESSAGE(is_regular_file(folder / "out" / file) == (file != full), file);
    }
    if (full != "sets.jsonl") {
      CHECK_EQ(json_lines_in(folder / "out/sets.jsonl").size(), 6);
    }
  }
}

TEST_CASE("a disk that fills costs a track and the log only their ends, and the run goes on") {
  Folder folder;
  const auto rig = folder.write("rig.toml", plain_rig(2) + "source.size = [8, 8]\n");
  // This holds 150 frames of c1, but neither of c0 nor of the log.
  const Outcome outcome = Process({"prlimit", "--fsize=50000", program_path(), "run", rig, "--frames", "150",
                                   "--record", folder / "kept", "--out", folder / "out"})
                              .wait();
  CHECK_EQ(outcome.status, 1);
  CHECK_HAS(outcome.err, "c0.track: cannot be written");
  CHECK_HAS(outcome.err, "sets.jsonl: cannot be written");
  CHECK_EQ(delivered_by(folder / "out", "c0"), 150);
  CHECK_GT(json_lines_in(folder / "out/sets.jsonl").size(), 50);

  const Outcome replay = chorus({"run", folder / "kept/rig.toml", "--out", folder / "again"});
  CHECK_EQ(replay.status, 0);
  CHECK_HAS(replay.err, "breaks off");
  CHECK_GE(delivered_by(folder / "again", "c0"), 6);
  CHECK_EQ(delivered_by(folder / "again", "c1"), 150);
}

TEST_CASE("a failed output is reported while the run goes on: on the console, in the status and in the metrics") {
  Folder folder;
  put_on_full_disk(folder / "out/sets.jsonl");
  Process process({program_path(), "run", folder.write("rig.toml", plain_rig(1)), "--set", "group.fps=10", "--control",
                   folder / "socket", "--out", folder / "out"});
  CHECK_EQ(process.await("sets.jsonl: cannot be written: "), "No space left on device");
  const auto status = nlohmann::json::parse(exchange(folder / "socket", {"GET", "/v1/status"}).body);
  CHECK_HAS(status.at("failed_outputs").at(0).get<std::string>(), "sets.jsonl");
  CHECK_HAS(exchange(folder / "socket", {"GET", "/metrics"}).body, "chorus_outputs_failed{group=\"rig\"} 1\n");
  process.signal(SIGTERM);
  CHECK_EQ(process.wait().status, 1);
}

TEST_CASE("on the real clock, a stalled disk under some outputs costs the others no picture") {
  Folder folder;
  put_on_stalled_disk(folder / "out/sets.jsonl");
  put_on_stalled_disk(folder / "out/frames/c0/000000.png.part");
  Process process({program_path(), "run", folder.write("rig.toml", plain_rig(2)), "--realtime", "--frames", "12",
                   "--set", "group.fps=10", "--set", "defaults.deadline_ms=3000", "--save", "all", "--record",
                   folder / "kept", "--out", folder / "out"});
  CHECK_EQ(process.await("frames/c0 falls behind"), ", and loses pictures");
  await_file(folder / "out/summary.json");
  await_file(folder / "out/frames/c1/000011.png");
  CHECK_EQ(delivered_by(folder / "out", "c0"), 12);

  // The disk comes back, and what was queued is still written.
  Process picture_reader({"cat", folder / "out/frames/c0/000000.png.part"});
  const std::string log = Process({"cat", folder / "out/sets.jsonl"}).wait().out;
  CHECK_EQ(std::ranges::count(log, '\n'), 12);
  const Outcome outcome = process.wait();
  CHECK_EQ(outcome.status, 0);
  CHECK_HAS(outcome.err, "frames/c0 lost ");
  REQUIRE_EQ(chorus({"run", folder / "kept/rig.toml", "--out", folder / "again"}).status, 0);
  CHECK_EQ(delivered_by(folder / "again", "c0"), 12);
}

}  // namespace
}  // namespace chorus::test
