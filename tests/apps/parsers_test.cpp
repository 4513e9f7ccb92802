#include "tests/support/parsers.hpp"

#include <fmt/format.h>

#include "tests/support/checks.hpp"
#include "tests/support/dice.hpp"
#include "tests/support/files.hpp"

namespace chorus::test {
namespace {

TEST_CASE("every parser takes its sound inputs, and takes or refuses them with bytes changed or cut") {
  Dice dice(11);
  for (const Parser& parser : parsers()) {
    INFO(std::string(parser.name));
    const std::vector<std::string> seeds = parser.seeds();
    REQUIRE_FALSE(seeds.empty());
    for (const std::string& seed : seeds) {
      CHECK_EQ(thrown_by([&] { parser.feed(seed); }), "");
      // `thrown_by` takes a refusal, and lets every other exception through.
      for (int round = 0; round < 20; ++round) {
        std::string changed = seed;
        const auto at = static_cast<std::size_t>(dice.whole(0, std::min(400, static_cast<int>(seed.size()) - 1)));
        changed[at] = static_cast<char>(dice.whole(0, 255));
        CHECK_NOTHROW(
            static_cast<void>(thrown_by([&] { parser.feed(round % 4 == 0 ? changed.substr(0, at) : changed); })));
      }
    }
  }
}

TEST_CASE("what the fuzzer has found stays mended") {
  int findings = 0;
  for (const auto& file : std::filesystem::directory_iterator(source_path("tests/fuzz/findings"))) {
    const std::string name = file.path().filename();
    INFO(name);
    const auto parser = std::ranges::find(parsers(), name.substr(0, name.find('-')), &Parser::name);
    REQUIRE(parser != parsers().end());
    CHECK_NOTHROW(static_cast<void>(thrown_by([&] { parser->feed(contents(file)); })));
    ++findings;
  }
  CHECK_GT(findings, 0);
}

}  // namespace
}  // namespace chorus::test
