#include "hw/internal/output_queue.hpp"

#include <future>
#include <numeric>

#include "tests/support/checks.hpp"

namespace chorus::test {
namespace {

constexpr Seconds never_blocked = Seconds::max();

std::vector<std::string> trouble_of(OutputQueue& queue) {
  std::vector<OutputNotice> notices;
  queue.take_notices(notices);
  std::vector<std::string> texts;
  for (const OutputNotice& notice : notices) {
    CHECK_EQ(notice.output, "disk");
    texts.push_back((notice.failed ? "failure: " : "warning: ") + notice.text);
  }
  return texts;
}

/// Keeps a queue's thread busy until the result is fulfilled.
std::promise<void> occupy(OutputQueue& queue, Seconds timeout) {
  std::promise<void> release;
  const auto started = std::make_shared<std::promise<void>>();
  std::future<void> has_started = started->get_future();
  queue.push(
      [started, released = release.get_future().share()] {
        started->set_value();
        released.wait();
      },
      timeout);
  has_started.wait();
  return release;
}

TEST_CASE("an output that waits runs every job, in order") {
  std::vector<int> done;
  OutputQueue queue({"disk", "lines", 1, WhenBehind::wait});
  std::vector<int> expected(200);
  std::iota(expected.begin(), expected.end(), 0);
  for (const int number : expected) {
    REQUIRE(queue.admit());
    queue.push([&done, number] { done.push_back(number); }, never_blocked);
  }
  queue.finish();
  CHECK(done == expected);
  CHECK(trouble_of(queue).empty());
}

TEST_CASE("an output that drops never holds its caller up, recovers, and counts what it lost") {
  int done = 0;
  OutputQueue queue({"disk", "lines", 3, WhenBehind::drop});
  const auto offer = [&] {
    if (queue.admit()) {
      queue.push([&] { ++done; }, never_blocked);
    }
  };
  std::promise<void> release = occupy(queue, never_blocked);
  for (int line = 0; line < 10; ++line) {
    offer();
  }
  CHECK(trouble_of(queue) == std::vector<std::string>{"warning: disk falls behind, and loses lines"});
  release.set_value();
  queue.flush();
  offer();
  queue.finish();
  CHECK_EQ(done, 4);
  CHECK(trouble_of(queue) == std::vector<std::string>{"warning: disk lost 7 lines"});
}

TEST_CASE("a blocked output is waited for only until its timeout, and fails if it is still blocked at the end") {
  OutputQueue queue({"disk", "lines", 1, WhenBehind::wait});
  std::promise<void> release = occupy(queue, Seconds{0.01});
  queue.push([] {}, never_blocked);
  CHECK_FALSE(queue.admit());
  CHECK(trouble_of(queue) == std::vector<std::string>{"warning: disk is blocked, and loses lines"});
  queue.finish();
  CHECK(trouble_of(queue) ==
        std::vector<std::string>{"failure: disk has failed: it is blocked, so it was not finished"});
  release.set_value();
}

TEST_CASE("the first job that throws fails its output once, and no later job runs") {
  bool ran = false;
  OutputQueue queue({"disk", "lines", 3, WhenBehind::wait});
  std::promise<void> release = occupy(queue, never_blocked);
  queue.push([] { throw Error("it is full"); }, never_blocked);
  queue.push([&] { ran = true; }, never_blocked);
  release.set_value();
  queue.flush();
  CHECK_FALSE(queue.admit());
  queue.push([&] { ran = true; }, never_blocked);
  queue.finish();
  CHECK_FALSE(ran);
  CHECK(trouble_of(queue) == std::vector<std::string>{"failure: it is full"});
}

}  // namespace
}  // namespace chorus::test
