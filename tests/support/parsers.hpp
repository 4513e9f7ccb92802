#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace chorus::test {

/// A parser of ours, for the fuzzer and for the test that replays what it has found.
struct Parser {
  std::string_view name;
  /// Takes any bytes as far as the product would. It may throw `InputError`, and nothing else.
  void (*feed)(std::string_view bytes);
  /// Sound inputs.
  std::vector<std::string> (*seeds)();
};

[[nodiscard]] std::span<const Parser> parsers();

}  // namespace chorus::test
