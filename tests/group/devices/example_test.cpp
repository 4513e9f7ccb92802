#include <sstream>

#include "tests/support/checks.hpp"
#include "tests/support/program.hpp"

namespace chorus::test {
namespace {

TEST_CASE("the example with its own buffers delivers all its YUYV frames, and matches its cameras") {
  const Outcome outcome = Process({std::filesystem::path(program_path()).replace_filename("own_buffers")}).wait();
  REQUIRE_EQ(outcome.status, 0);
  const auto luma_of = [&](const std::string& camera) {
    const std::string line = camera + ": 30 pictures of 160×120 YUYV (BT.601, limited range), luma ";
    const std::size_t at = outcome.out.find(line);
    REQUIRE_NE(at, std::string::npos);
    return std::stoi(outcome.out.substr(at + line.size()));
  };
  // They see 110 and 140.
  CHECK_NEAR(luma_of("left"), luma_of("right"), 5);
}

TEST_CASE("the example with frames in memory matches its cameras in every set, the first and the leaps included") {
  const Outcome outcome = Process({std::filesystem::path(program_path()).replace_filename("frames_in_memory")}).wait();
  REQUIRE_EQ(outcome.status, 0);
  std::istringstream lines(outcome.out);
  int sets = 0;
  int left = 0;
  int right = 0;
  // Unmatched, they are about 17 codes apart, and 70 in a leap.
  for (std::string word; lines >> word >> word >> word >> left >> word >> right; ++sets) {
    CHECK_NEAR(left, right, 3);
  }
  CHECK_EQ(sets, 6);
}

}  // namespace
}  // namespace chorus::test
