// One libFuzzer program for all parsers: CHORUS_FUZZ names one, and the last argument is its corpus.
#include <algorithm>
#include <cstdint>
#include <cstdlib>

#include <fmt/format.h>

#include "chorus/core/error.hpp"
#include "core/internal/base/files.hpp"
#include "tests/support/parsers.hpp"

namespace {

const chorus::test::Parser* chosen = nullptr;

}  // namespace

// NOLINTBEGIN(readability-identifier-naming,readability-non-const-parameter): libFuzzer's own names
extern "C" int LLVMFuzzerInitialize(int* count, char*** arguments) {
  const char* name = secure_getenv("CHORUS_FUZZ");
  const auto all = chorus::test::parsers();
  const auto found = std::ranges::find(all, name != nullptr ? name : "", &chorus::test::Parser::name);
  if (found == all.end()) {
    for (const chorus::test::Parser& parser : all) {
      fmt::print("{}\n", parser.name);
    }
    std::quick_exit(std::fflush(stdout));
  }
  chosen = &*found;
  if (const std::filesystem::path corpus = (*arguments)[*count - 1]; is_directory(corpus)) {
    int number = 0;
    for (const std::string& seed : chosen->seeds()) {
      chorus::write_file(corpus / fmt::format("seed-{}", number++), seed);
    }
  }
  return 0;
}

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* bytes, std::size_t size) {
  try {
    chosen->feed({reinterpret_cast<const char*>(bytes), size});
  } catch (const chorus::InputError&) {
    // A refusal is a right answer.
  }
  return 0;
}
// NOLINTEND(readability-identifier-naming,readability-non-const-parameter)
