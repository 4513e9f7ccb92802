#define DOCTEST_CONFIG_IMPLEMENT
#include <doctest/doctest.h>

#include "tests/support/files.hpp"

int main(int count, char** arguments) {
  constexpr int skipped = 77;
  const int status = doctest::Context(count, arguments).run();
  return status == 0 && chorus::test::data_was_missed() ? skipped : status;
}
