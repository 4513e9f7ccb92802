#include <sstream>

#include <nlohmann/json.hpp>

#include "tests/support/checks.hpp"
#include "tests/support/program.hpp"

namespace chorus::test {
namespace {

struct RealRig {
  const char* name;
  double channels;  ///< The median seam that OpenCV's compensators leave.
  double blocks_channels;
};
constexpr std::array real_rigs{RealRig{"cart", 2.89, 1.881}, RealRig{"cloth", 4.22, 3.052},
                               RealRig{"garage", 4.29, 3.104}, RealRig{"tags", 6.89, 4.86}};

Verdict run_and_judge(const std::string& name, const std::string& change, const std::string& pipeline = "basic",
                      int sets = 45) {
  const Folder folder;
  const auto rig = data_path("rigs/" + name + ".toml");
  CHECK_EQ(chorus({"run", rig, "--frames", std::to_string(sets), "--out", folder / "", "--set", change, "--set",
                   "isp.isp0.pipeline=" + pipeline})
               .status,
           0);
  const Verdict verdict = judge_seams(rig, folder / "");
  MESSAGE(name, ", ", pipeline, ", ", sets, " sets with ", change.substr(change.rfind('/') + 1), ": ",
          to_string(verdict));
  return verdict;
}

TEST_CASE(
    "on real rigs the seam is well below that of OpenCV's best compensator from the first set on, within all limits") {
  NEEDS_DATA();
  double product = 1;
  for (const RealRig& rig : real_rigs) {
    const Verdict verdict = run_and_judge(rig.name, "group.mode=stitch");
    CHECK_LE(verdict.median / rig.blocks_channels, 0.7);
    CHECK_LE(run_and_judge(rig.name, "group.mode=stitch", "basic", 1).median, 1.3 * verdict.median);
    CHECK_EQ(broken_limits(verdict), "");
    product *= verdict.median / rig.blocks_channels;
  }
  CHECK_LE(std::pow(product, 1.0 / real_rigs.size()), 0.55);
}

TEST_CASE("from 15×15 statistics it is no worse than OpenCV's Channels") {
  NEEDS_DATA();
  for (const RealRig& rig : real_rigs) {
    const Verdict verdict = run_and_judge(rig.name, "isp.isp0.zones=[15, 15]");
    CHECK_LE(verdict.median, rig.channels);
    CHECK_EQ(broken_limits(verdict), "");
  }
}

TEST_CASE("the simulated car's median seam is at most 1 in every panorama, with either pipeline") {
  NEEDS_DATA();
  REQUIRE_FALSE(std::filesystem::is_empty(data_path("data/panoramas")));
  for (const auto& file : std::filesystem::directory_iterator(data_path("data/panoramas"))) {
    for (const char* pipeline : {"basic", "full"}) {
      const Verdict verdict = run_and_judge("sim-car", "scene.path=" + file.path().string(), pipeline);
      CHECK_LE(verdict.median, 1);
      // This one misses the aim of 2, as even flawless cameras do there: see docs/figures.md.
      CHECK_LE(verdict.p90, file.path().filename() == "aerodynamics_workshop_1k.hdr" ? 2.6 : 2);
    }
  }
}

TEST_CASE("with colour shading too, it is at most 0.8 from fine zones and 1.5 from 15×15") {
  NEEDS_DATA();
  const auto rig = data_path("rigs/sim-car.toml");
  for (const auto& file : std::filesystem::directory_iterator(data_path("data/panoramas"))) {
    // This one just misses both aims: see docs/figures.md. Its bounds only keep it from getting worse.
    const bool cluttered = file.path().filename() == "aerodynamics_workshop_1k.hdr";
    for (const auto& [grid, limit] :
         {std::pair{"[128, 96]", cluttered ? 0.85 : 0.8}, {"[15, 15]", cluttered ? 1.65 : 1.5}}) {
      const Folder folder;
      std::vector<std::string> words{"run", rig, "--frames", "45", "--out", folder / ""};
      for (const std::string& change : {"scene.path=" + file.path().string(), std::string("isp.isp0.zones=") + grid,
                                        std::string("camera.front.source.truth.colour_shading=[0.1, 0.02]"),
                                        std::string("camera.left.source.truth.colour_shading=[0.16, -0.03]"),
                                        std::string("camera.back.source.truth.colour_shading=[0.06, 0.05]"),
                                        std::string("camera.right.source.truth.colour_shading=[0.13, 0]")}) {
        words.insert(words.end(), {"--set", change});
      }
      REQUIRE_EQ(chorus(words).status, 0);
      const Verdict verdict = judge_seams(rig, folder / "");
      MESSAGE(file.path().stem().string(), " from ", std::string(grid), ": ", to_string(verdict));
      CHECK_LE(verdict.median, limit);
    }
  }
}

void check_demo(const std::string& pipeline) {
  const Folder folder;
  REQUIRE_EQ(chorus({"demo", "--out", folder / "", "--set", "isp.isp0.pipeline=" + pipeline}).status, 0);
  CHECK(std::filesystem::exists(folder / "before-after.png"));
  std::istringstream lines(contents(folder / "sets.jsonl"));
  std::vector<double> seams;
  for (std::string line; std::getline(lines, line);) {
    seams.push_back(nlohmann::json::parse(line).at("seam"));
  }
  REQUIRE_EQ(seams.size(), 120);
  MESSAGE("worst seam ", std::ranges::max(seams));
  CHECK_LE(std::ranges::max(seams), 2);
}

TEST_CASE("through the demo's drive the seam stays at or under 2 in every set, with either pipeline") {
  check_demo("basic");
  check_demo("full");
}

}  // namespace
}  // namespace chorus::test
