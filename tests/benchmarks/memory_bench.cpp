#include "apps/src/output/group_output.hpp"
#include "tests/benchmarks/bench.hpp"
#include "tests/support/files.hpp"
#include "tests/support/heap.hpp"
#include "tests/support/rigs.hpp"

namespace chorus::test {

void bench_memory() {
  const Folder folder;
  Engine engine({rig_of(car_rig({640, 480}))}, {.keep_inputs = true});
  start_all(engine, 10'100);
  GroupOutput output(engine.group(), folder / "out", {});
  // Both readings are taken while the group runs. Once it has stopped, what it frees would hide growth.
  double early = 0;
  double late = 0;
  while (const auto set = engine.next_set()) {
    output.add(*set, std::nullopt);
    if (set->number == 1000) {
      early = static_cast<double>(heap_in_use());
    } else if (set->number == 10'000) {
      late = static_cast<double>(heap_in_use());
    }
  }
  show("heap of a stitched car with its outputs, after 1,000 sets", early / 1e6, "MB");
  at_most("after 10,000 sets, over that", late / early, 1.01, "×");
}

}  // namespace chorus::test
