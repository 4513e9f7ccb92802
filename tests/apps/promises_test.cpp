#include <set>
#include <sstream>

#include <fmt/format.h>

#include "apps/src/commands/command.hpp"
#include "chorus/hw/devices.hpp"
#include "tests/support/checks.hpp"
#include "tests/support/live_run.hpp"
#include "tests/support/rigs.hpp"

namespace chorus::test {
namespace {

using PromisedLines = std::set<std::string>;

void add_commands(PromisedLines& surface) {
  for (const Command& command : all_commands()) {
    surface.insert("command " + command.name);
    for (const Option& option : command.options) {
      surface.insert(fmt::format("command {} --{}", command.name, option.name));
    }
  }
}

// From the reference, whose rows are `| key | takes | ...`: each key, and each keyword that it takes.
void add_keys(PromisedLines& surface) {
  std::istringstream lines(chorus({"reference"}).out);
  std::string file;
  std::string table;
  for (std::string line; std::getline(lines, line);) {
    if (line.starts_with("## ")) {
      file = line.substr(3, line.find(' ', 3) - 3);
      table.clear();
    } else if (line.starts_with("### ")) {
      table = line.substr(4) + ".";
    } else if (line.starts_with("| `")) {
      const std::size_t takes = line.find('|', 1);
      const std::string key = fmt::format("{} {}{}", file, table, line.substr(3, takes - 5));
      surface.insert(key);
      for (std::size_t at = line.find('`', takes); at < line.find('|', takes + 1);
           at = line.find('`', line.find('`', at + 1) + 1)) {
        surface.insert(key + "=" + line.substr(at + 1, line.find('`', at + 1) - at - 1));
      }
    }
  }
}

void add_headers(PromisedLines& surface) {
  for (const std::string folder : {"core", "sync", "hw", "group"}) {
    for (const auto& file : std::filesystem::directory_iterator(source_path(folder) / "include/chorus" / folder)) {
      surface.insert(fmt::format("header chorus/{}/{}", folder, file.path().filename().string()));
    }
  }
}

void add_fields(PromisedLines& surface, const std::string& path, const nlohmann::json& json) {
  for (const auto& item : json.items()) {
    surface.insert(path + item.key());
    if (item.value().is_object() && item.key() != "dropped") {
      add_fields(surface, path + item.key() + ".", item.value());
    }
  }
}

void add_outputs(PromisedLines& surface) {
  Folder folder;
  const auto rig = folder.write(
      "rig.toml", plain_rig(1) +
                      "motors.focus = {}\nnight.mode = 'night'\nae = { anti_flicker = 'auto', mains_hz = 50 }\n"
                      "[[event]]\nat = 0.1\ncamera = 'c0'\nfault = 'stall'\nduration = 0.3\n");
  REQUIRE_EQ(chorus({"run", rig, "--frames", "15", "--out", folder / "out"}).status, 0);
  for (const auto& file : std::filesystem::directory_iterator(folder / "out")) {
    surface.insert("output " + file.path().filename().string());
  }
  add_fields(surface, "summary.json ", json_in(folder / "out/summary.json"));
  std::istringstream lines(contents(folder / "out/sets.jsonl"));
  for (std::string line; std::getline(lines, line);) {
    add_fields(surface, "sets.jsonl ", nlohmann::json::parse(line));
  }
  for (int loss = 0; loss <= static_cast<int>(Loss::ended); ++loss) {
    surface.insert(fmt::format("reason {}", to_string(static_cast<Loss>(loss))));
  }
}

void add_routes(PromisedLines& surface, const PromisedLines& pinned) {
  const LiveRun live("group.fps = 10\n" + plain_rig(1), {"--set", "defaults.deadline_ms=3000"});
  for (const nlohmann::json status = live.after_sets(2); const auto& item : status.items()) {
    surface.insert("status " + item.key());
  }
  for (const std::string& line : pinned) {
    const std::string method = line.substr(0, line.find(' '));
    if ((method == "GET" || method == "POST") &&
        exchange(live.port, {method, line.substr(method.size() + 1)}).status != 404) {
      surface.insert(line);
    }
  }
}

TEST_CASE("commands, keys, headers, output fields and routes are those that are pinned") {
  PromisedLines pinned;
  std::istringstream lines(contents(source_path("tests/fixtures/surface.txt")));
  for (std::string line; std::getline(lines, line);) {
    pinned.insert(line);
  }
  PromisedLines surface;
  add_commands(surface);
  add_keys(surface);
  add_headers(surface);
  add_outputs(surface);
  add_routes(surface, pinned);
  for (const std::string& line : pinned) {
    CHECK_MESSAGE(surface.contains(line), "promised, and gone: ", line);
  }
  for (const std::string& line : surface) {
    CHECK_MESSAGE(pinned.contains(line), "new; to promise it for good, add to surface.txt: ", line);
  }
}

TEST_CASE("a rig, a tuning file and learned corrections of version 1 open whole") {
  const Rig rig = Rig::load(source_path("tests/fixtures/v1/rig.toml"), builtin_devices(1));
  CHECK_EQ(rig.get("group.stitch.max_spread_ev"), "1.5");
  CHECK_EQ(rig.get("camera.left.tuning.awb_usual_kelvin"), "6000");
  const FrameSet first = last_set(rig, 1);
  CHECK_NEAR(first.cameras[0].parameters.black_level, 0.0586, 1e-6);
  CHECK_NEAR(first.cameras[0].parameters.colour_matrix[2][1], -0.5, 0.2);
  // The right camera is the more sensitive one, which only the learned file can know in the first set.
  CHECK_LT(total_ev(first.cameras[1]), total_ev(first.cameras[0]) - 0.1);
}

TEST_CASE("a recording of version 1 opens whole") {
  const Folder folder;
  const Outcome outcome = chorus({"run", source_path("tests/fixtures/v1/recording/rig.toml"), "--out", folder / ""});
  CHECK_EQ(outcome.err, "");
  for (const char* camera : {"left", "right"}) {
    CHECK(json_in(folder / "summary.json")["cameras"][camera]["delivered"] == 3);
  }
}

TEST_CASE("a recording with tracks of version 2 opens whole, with its changes") {
  const auto sets = run(Rig::load(source_path("tests/fixtures/v2/recording/rig.toml"), builtin_devices(1)), 8);
  for (const Trace& set : sets) {
    CHECK_FALSE(set.cameras[0].loss);
    CHECK_EQ(set.cameras[1].loss.has_value(), set.number == 7);
    CHECK_EQ(set.cameras[1].joined, set.number < 7);
    CHECK_EQ(set.revision, set.number < 4 ? 0 : 1);
  }
  // The manual gain is 1.25, and matching takes a little off it.
  CHECK_NEAR(sets.at(7).cameras[0].wb_gains.r, 1.25, 0.1);
}

}  // namespace
}  // namespace chorus::test
