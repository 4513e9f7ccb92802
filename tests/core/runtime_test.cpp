#include "core/internal/runtime/runtime.hpp"

#include "core/internal/base/pool.hpp"
#include "tests/support/checks.hpp"

namespace chorus::test {
namespace {

using namespace std::chrono_literals;

TEST_CASE("virtual time leaps from timer to timer, and equal times keep their order") {
  Runtime runtime(Runtime::Clock::virtual_time);
  const Mailbox mailbox(runtime, 4);
  std::string order;
  mailbox.send_at(Time{1h}, [&] { order += 'c'; });
  mailbox.send_at(Time{1h}, [&] { order += 'd'; });
  mailbox.send_at(Time{2s}, [&] { order += 'b'; });
  mailbox.send([&] { order += 'a'; });
  CHECK_FALSE(runtime.wait_until([] { return false; }, Time{1min}));
  CHECK_EQ(order, "ab");
  CHECK(runtime.now() == Time{1min});
  CHECK(runtime.wait_until([&] { return order.size() == 4; }));
  CHECK_EQ(order, "abcd");
  CHECK(runtime.now() == Time{1h});
}

TEST_CASE("a full mailbox refuses offers until it has been worked off") {
  Runtime runtime(Runtime::Clock::virtual_time);
  const Mailbox mailbox(runtime, 2);
  int done = 0;
  const auto offer = [&] { return mailbox.offer([&] { ++done; }); };
  CHECK(offer());
  CHECK(offer());
  CHECK_FALSE(offer());
  mailbox.call([] {});
  CHECK_EQ(done, 2);
  CHECK(offer());
}

TEST_CASE("what an actor throws reaches the caller once, and a closed mailbox runs nothing") {
  Runtime runtime(Runtime::Clock::virtual_time);
  const Mailbox mailbox(runtime, 1);
  const auto wait = [&] { return runtime.wait_until([] { return true; }); };
  mailbox.send([] { throw Error("broken"); });
  CHECK_EQ(thrown_by<Error>(wait), "broken");
  mailbox.send([] { throw Error("never"); });
  mailbox.close();
  CHECK_EQ(thrown_by<Error>(wait), "");
}

TEST_CASE("a pool hands out only what it made, and its buffers may outlive it") {
  std::shared_ptr<int> survivor;
  {
    Pool<int> pool(1, 7);
    const int* address = pool.acquire().get();
    survivor = pool.acquire();
    CHECK_EQ(survivor.get(), address);
    CHECK_FALSE(pool.acquire());
  }
  CHECK_EQ(*survivor, 7);
}

}  // namespace
}  // namespace chorus::test
