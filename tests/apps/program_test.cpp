#include "tests/support/program.hpp"

#include <csignal>

#include <nlohmann/json.hpp>

#include "chorus/hw/pictures.hpp"
#include "tests/support/checks.hpp"
#include "tests/support/live_run.hpp"
#include "tests/support/rigs.hpp"
#include "tests/support/scenes.hpp"

namespace chorus::test {
namespace {

using Json = nlohmann::json;
using std::filesystem::exists;

TEST_CASE("a run writes its pictures, a line per set, a summary, a trace and a report") {
  Folder folder;
  const auto rig =
      folder.write("car.toml", car_rig({128, 96}) + "[[event]]\nat = 0.1\ncamera = 'left'\nfault = 'corrupt'\n");
  const Outcome outcome = chorus({"run", rig, "--frames", "6", "--save", "all", "--out", folder / "out"});
  REQUIRE_EQ(outcome.status, 0);
  CHECK_HAS(outcome.out, "1 corrupt");
  CHECK(read_picture(folder / "out/left.png") == read_picture(folder / "out/frames/left/000005.png"));
  CHECK(exists(folder / "out/frames/back/000003.png"));
  CHECK_FALSE(exists(folder / "out/frames/left/000003.png"));
  CHECK_GT(luma(mean_light(read_picture(folder / "out/view.png"))), 0.05);

  const std::vector<Json> sets = json_lines_in(folder / "out/sets.jsonl");
  REQUIRE_EQ(sets.size(), 6);
  CHECK_NEAR(sets[3]["time"], 0.1, 1e-6);
  CHECK(sets[3]["cameras"]["left"]["state"] == "missing");
  CHECK_LT(sets[5].at("seam").get<double>(), sets[0].at("seam").get<double>());
  for (const char* key : {"sequence", "timestamp", "exposure_us", "analog_gain", "digital_gain"}) {
    CHECK_GT(sets[3]["cameras"]["back"].at(key).get<double>(), 0);
  }
  const Json summary = json_in(folder / "out/summary.json");
  CHECK(summary["sets"] == 6);
  CHECK(summary["cameras"]["left"] == Json{{"captured", 6}, {"delivered", 5}, {"dropped", {{"corrupt", 1}}}});
  CHECK(summary["isps"]["isp0"]["deadline_misses"] == 0);
  const Json events = json_in(folder / "out/trace.json")["traceEvents"];
  CHECK_EQ(std::count_if(events.begin(), events.end(),
                         [](const Json& event) { return event["ph"] == "X" && event["dur"] > 0; }),
           23);
  const std::string report = contents(folder / "out/report.html");
  CHECK_HAS(report, "Without coordination");
  CHECK_EQ(report.find("http"), std::string::npos);
}

TEST_CASE("the same rig and seed give the same bytes on one thread and on four") {
  Folder folder;
  const auto rig = folder.write("car.toml", car_rig({320, 240}));
  for (const char* threads : {"1", "4"}) {
    REQUIRE_EQ(chorus({"run", rig, "--frames", "4", "--threads", threads, "--set", "scene.drive=true", "--out",
                       folder / threads})
                   .status,
               0);
  }
  int files = 0;
  for (const auto& file : std::filesystem::directory_iterator(folder / "1")) {
    CHECK_MESSAGE(contents(file) == contents(folder / "4" / file.path().filename()), file.path().string());
    ++files;
  }
  CHECK_EQ(files, 9);
}

TEST_CASE("refused input has status 2, and nothing is written") {
  Folder folder;
  const auto rig = folder.write("rig.toml", plain_rig(1));
  const std::vector<std::array<std::string, 3>> cases{{"--set", "group.mod=shared", "did you mean \"mode\""},
                                                      {"--frames", "ten", "must be a whole number"},
                                                      {"--save", "some", "last, all, none"},
                                                      {"--rotate-sets", "-1", "between 0 and"},
                                                      {"--log", "agc=debug", "ae, awb, af, policy"},
                                                      {"--frame", "3", "did you mean \"--frames\""},
                                                      {"--set", "isp.isp0.megapixels_per_second=0.01", "is asked for"}};
  for (const auto& [option, value, cause] : cases) {
    const Outcome outcome = chorus({"run", rig, "--out", folder / "out", option, value});
    CHECK_EQ(outcome.status, 2);
    CHECK_HAS(outcome.err, cause.c_str());
    CHECK_FALSE(exists(folder / "out"));
  }
  CHECK_EQ(chorus({"check", folder / "none.toml"}).status, 2);
  CHECK_EQ(chorus({"rnu"}).status, 2);
}

TEST_CASE("a failure while running has status 1, and the outputs so far are finished") {
  Folder folder;
  write_png(folder / "f0.png", painted({16, 16}, [](float u, float v) { return Rgb{u, v, 0}; }));
  folder.write("f1.png", "not a picture");
  const auto rig = folder.write("rig.toml", "[[camera]]\nname = 'a'\nsource = { type = 'files', path = 'f%d.png' }");
  const Outcome outcome = chorus({"run", rig, "--out", folder / "out", "--set", "group.strict=true"});
  CHECK_EQ(outcome.status, 1);
  CHECK_HAS(outcome.err, "f1.png: is n");
  CHECK(json_in(folder / "out/summary.json")["cameras"]["a"]["delivered"] == 1);
  CHECK_EQ(chorus({"run", rig, "--frames", "1", "--out", folder / "f0.png/out"}).status, 1);
}

TEST_CASE("Ctrl-C finishes the outputs") {
  Folder folder;
  Process process({program_path(), "run", folder.write("rig.toml", plain_rig(2)), "--frames", "100000000", "--out",
                   folder / "out"});
  await_file(folder / "out/sets.jsonl");
  process.signal(SIGINT);
  CHECK_EQ(process.wait().status, 0);
  CHECK(json_in(folder / "out/summary.json")["sets"] == json_lines_in(folder / "out/sets.jsonl").size());
  CHECK(exists(folder / "out/report.html"));
}

TEST_CASE("several rigs get a folder each, and a change goes to the rig that has the camera") {
  Folder folder;
  const auto a = folder.write("a.toml", plain_rig(1));
  const auto b = folder.write("b.toml", plain_rig(2));
  REQUIRE_EQ(
      chorus({"run", a, b, "--frames", "8", "--set", "camera.c1.fps=15", "--save", "none", "--out", folder / "out"})
          .status,
      0);
  CHECK_EQ(json_lines_in(folder / "out/b/sets.jsonl").size(), 8);
  CHECK_FALSE(exists(folder / "out/a/c0.png"));
  const Json summary = json_in(folder / "out/summary.json");
  CHECK(summary["cameras"]["c1"]["delivered"] == 4);
  CHECK(summary["cameras"]["a/c0"]["delivered"] == 8);
  CHECK(summary["isps"]["isp0"]["jobs"] == 20);
}

TEST_CASE("--log prints the decisions of the algorithms that it names, and of no others") {
  Folder folder;
  const auto rig = folder.write("rig.toml", "group.mode = 'shared'\n" + plain_rig(2) + "motors.focus = {}\n");
  const std::array<std::string, 4> topics{"ae", "awb", "af", "policy"};
  for (const std::string& asked : topics) {
    const std::string log = "\n" + chorus({"run", rig, "--frames", "4", "--log", asked + "=debug"}).err;
    for (const std::string& topic : topics) {
      const bool printed = log.find("\n" + topic + ": rig, set 2") != std::string::npos;
      CHECK_MESSAGE(printed == (topic == asked), topic, " with --log ", asked, "=debug");
    }
  }
  CHECK_HAS(chorus({"run", rig, "--frames", "4", "--log", "debug"}).err, "ae: rig, set 3, camera \"c1\": ");
  CHECK_EQ(chorus({"run", rig, "--frames", "4"}).err, "");
}

TEST_CASE("users' names stay text in the report") {
  Folder folder;
  const auto rig = folder.write("rig.toml", plain_rig(1));
  REQUIRE_EQ(chorus({"run", rig, "--frames", "2", "--set", "camera.c0.name=<b x=\"1\">前 {}", "--set",
                     "group.name=<script>", "--out", folder / "out"})
                 .status,
             0);
  const std::string report = contents(folder / "out/report.html");
  CHECK_HAS(report, "<h1>&#60;script&#62;</h1>");
  CHECK_HAS(report, "&#60;b x=&#34;1&#34;&#62;前 {}");
  CHECK_EQ(report.find("<script>"), std::string::npos);
  CHECK_EQ(report.find("<b x="), std::string::npos);
  CHECK(exists(folder / "out/<b x=\"1\">前 {}.png"));
}

TEST_CASE("check prints an ISP's load, latency and memory, and overlap draws and exports") {
  Folder folder;
  const auto rig = folder.write("car.toml", car_rig({200, 150}));
  CHECK_HAS(
      chorus({"check", rig, "--set", "isp.isp0.megapixels_per_second=7.2", "--set", "group.render_from=previous_set"})
          .out,
      "load 50.0 % of 7.2 Mpx/s, worst latency 16.67 ms, buffer memory 2.0 MB");
  REQUIRE_EQ(chorus({"overlap", rig, "--out", folder / "out"}).status, 0);
  CHECK_EQ(file_size(folder / "out/overlap.bin"), 1896);
  CHECK_GT(luma(mean_light(read_picture(folder / "out/overlap.png"))), 0.1);
}

TEST_CASE("the reference in the docs is current, and every example rig runs") {
  CHECK_MESSAGE(chorus({"reference"}).out == contents(source_path("docs/reference.md")),
                "run: chorus reference > docs/reference.md");
  for (const auto& file : std::filesystem::directory_iterator(source_path("configs/rigs"))) {
    Folder folder;
    const Outcome outcome = chorus({"run", file.path(), "--frames", "2", "--out", folder / "out"});
#ifndef CHORUS_WITH_GSTREAMER
    if (contents(file).find("[[sink]]") != std::string::npos) {
      CHECK_HAS(outcome.err, "built without GStreamer");
      continue;
    }
#endif
    CHECK_MESSAGE(outcome.status == 0, outcome.err);
  }
}

TEST_CASE("the example draws the view without coordination beside the one with it, as the program does") {
  Folder folder;
  const auto rig = folder.write("car.toml", car_rig({128, 96}));
  const auto example = std::filesystem::path(program_path()).replace_filename("before_after");
  Process process({example, rig, folder / "both.png"});
  const double seam_alone = std::stod(process.await("without coordination: median seam "));
  const std::string seam_together = process.await("with coordination: median seam ");
  REQUIRE_EQ(process.wait().status, 0);
  CHECK_LT(std::stod(seam_together), seam_alone / 3);

  CHECK_HAS(chorus({"run", rig, "--frames", "30", "--out", folder / "out"}).out, ("seam " + seam_together).c_str());
  Image both = read_picture(folder / "both.png");
  const Image view = read_picture(folder / "out/view.png");
  REQUIRE(both.size() == Size{2 * view.size().width, view.size().height});
  const auto half = [&](std::size_t index) {
    const ImagePlane plane = both.planes().front();
    return Image::wrap(view.format(), {{plane.bytes.subspan(index * view.format().row_bytes()), plane.stride}});
  };
  CHECK(half(1) == view);
  CHECK(half(0) != view);
  CHECK_GT(luma(mean_light(half(0))), 0.05);
}

TEST_CASE("sets.jsonl is rotated at its limit, between lines, and an earlier run's older part is removed") {
  Folder folder;
  // Long names make long lines, so that few sets fill a megabyte.
  std::string rig = "defaults.source = { type = 'files', path = 'still.png' }\n";
  for (char letter = 'a'; letter < 'i'; ++letter) {
    rig += "[[camera]]\nname = '" + std::string(200, letter) + "'\n";
  }
  write_png(folder / "still.png", Image({PixelLayout::rgb, {8, 8}}));
  const auto run_with = [&](const char* sets, const char* megabytes) {
    return chorus(
        {"run", folder.write("rig.toml", rig), "--frames", sets, "--out", folder / "out", "--rotate-sets", megabytes});
  };
  REQUIRE_EQ(run_with("800", "1").status, 0);
  const std::vector<Json> older = json_lines_in(folder / "out/sets.1.jsonl");
  const std::vector<Json> newer = json_lines_in(folder / "out/sets.jsonl");
  CHECK_LE(file_size(folder / "out/sets.1.jsonl"), 1'000'000);
  CHECK_GT(file_size(folder / "out/sets.1.jsonl"), 990'000);
  CHECK_GT(older.at(0).at("set").get<int>(), 0);
  CHECK_EQ(older.back().at("set").get<int>() + 1, newer.at(0).at("set").get<int>());
  CHECK(newer.back().at("set") == 799);

  REQUIRE_EQ(run_with("3", "0").status, 0);
  CHECK_EQ(json_lines_in(folder / "out/sets.jsonl").size(), 3);
  CHECK_FALSE(exists(folder / "out/sets.1.jsonl"));
}

}  // namespace
}  // namespace chorus::test
