#include "apps/src/report/history.hpp"

#include "tests/support/checks.hpp"

namespace chorus::test {
namespace {

TEST_CASE("the report's data spans a whole run in bounded memory") {
  History history;
  for (std::int64_t number = 0; number < 50'000; ++number) {
    history.add({0, number, Seconds{number}, 0, {CameraFrame{}}, {Notice{}}}, std::nullopt);
  }
  CHECK_LE(history.points().size(), 800);
  CHECK_EQ(history.points().front().time, 0);
  CHECK_GT(history.points().back().time, 49'900);
  CHECK_EQ(history.events().size(), 100);
}

}  // namespace
}  // namespace chorus::test
