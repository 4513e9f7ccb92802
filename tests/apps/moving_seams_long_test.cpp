// Real rigs that move, whose cameras each run their own exposure.

#include <fmt/format.h>

#include "tests/support/checks.hpp"
#include "tests/support/program.hpp"

namespace chorus::test {
namespace {

struct Sequence {
  const char* name;
  int sets;
  double blocks_channels;  ///< The median seam that `seam-judge --opencv` gives for five feeds of each set.
};

TEST_CASE("on moving sequences the seam is at most 0.75 of that of OpenCV's best compensator, within all limits") {
  NEEDS_DATA();
  double product = 1;
  for (const Sequence& sequence : {Sequence{"drive-pair", 24, 4.649}, Sequence{"drive-ring", 4, 4.049}}) {
    const Folder folder;
    const auto rig = data_path(fmt::format("rigs/{}.toml", sequence.name));
    REQUIRE_EQ(
        chorus({"run", rig, "--frames", std::to_string(sequence.sets), "--save", "all", "--out", folder / ""}).status,
        0);
    const Verdict verdict = judge_seams(rig, folder / "");
    MESSAGE(fmt::format("{}: {}", sequence.name, to_string(verdict)));
    CHECK_LE(verdict.median / sequence.blocks_channels, 0.75);
    CHECK_EQ(broken_limits(verdict), "");
    product *= verdict.median / sequence.blocks_channels;
  }
  CHECK_LE(std::sqrt(product), 0.65);
}

TEST_CASE("each moment of the ring in sun and shade keeps all limits when it is held still") {
  NEEDS_DATA();
  for (int moment = 0; moment < 4; ++moment) {
    std::string text = contents(data_path("rigs/drive-ring.toml"));
    for (const auto& [from, to] : {std::pair<std::string, std::string>{"%04d", fmt::format("{:04}", moment)},
                                   {"../data", data_path("data").string()}}) {
      for (std::size_t at = text.find(from); at != std::string::npos; at = text.find(from, at + to.size())) {
        text.replace(at, from.size(), to);
      }
    }
    Folder folder;
    const auto rig = folder.write("held.toml", text);
    REQUIRE_EQ(chorus({"run", rig, "--frames", "12", "--out", folder / "out"}).status, 0);
    const Verdict verdict = judge_seams(rig, folder / "out");
    MESSAGE(fmt::format("moment {}: {}", moment, to_string(verdict)));
    CHECK_EQ(broken_limits(verdict), "");
  }
}

}  // namespace
}  // namespace chorus::test
