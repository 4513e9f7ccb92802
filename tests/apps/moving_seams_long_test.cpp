// Matching is at its weakest on real rigs that move. This test publishes the figures, and keeps them from getting
// worse.

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "tests/support/checks.hpp"
#include "tests/support/program.hpp"

namespace chorus::test {
namespace {

struct Sequence {
  const char* name;
  int sets;
  double blocks_channels;  ///< The median seam that `seam-judge --opencv` gives for five feeds of each set.
  double most_seam;
  double most_spoiled;
};

TEST_CASE("on moving sequences the seam is at most 0.96 and 1.21 times that of OpenCV's best compensator") {
  NEEDS_DATA();
  // The ring has one side in sun and the other in shade, and misses the limit of 0.02 on the share that is spoiled.
  for (const Sequence& sequence :
       {Sequence{"drive-pair", 24, 4.649, 0.96, 0.02}, Sequence{"drive-ring", 4, 4.049, 1.21, 0.095}}) {
    const Folder folder;
    const auto rig = data_path(fmt::format("rigs/{}.toml", sequence.name));
    REQUIRE_EQ(
        chorus({"run", rig, "--frames", std::to_string(sequence.sets), "--save", "all", "--out", folder / ""}).status,
        0);
    const Outcome judged = Process({"/usr/bin/python3", data_path("tools/seam-judge"), rig, folder / ""}).wait();
    REQUIRE_EQ(judged.status, 0);
    const auto figures = nlohmann::json::parse(judged.out);
    const auto output = [&](const char* name) { return figures.at("output").at(name).get<double>(); };
    const double ratio = output("median") / sequence.blocks_channels;
    MESSAGE(fmt::format("{}: median {} from {}, {:.2f} of BlocksChannels; bend {}, texture {}, clipped {}, spoiled {}",
                        sequence.name, output("median"), figures.at("input").at("median").get<double>(), ratio,
                        output("bend_p99_ev"), output("texture_kept"), output("newly_clipped"), output("spoiled")));
    CHECK_LE(ratio, sequence.most_seam);
    CHECK_LE(output("spoiled"), sequence.most_spoiled);
    CHECK_LE(output("bend_p99_ev"), 0.4);
    CHECK_GE(output("texture_kept"), 0.95);
    CHECK_LE(output("newly_clipped"), 0.02);
  }
}

}  // namespace
}  // namespace chorus::test
