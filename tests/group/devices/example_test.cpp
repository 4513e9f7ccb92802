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

}  // namespace
}  // namespace chorus::test
