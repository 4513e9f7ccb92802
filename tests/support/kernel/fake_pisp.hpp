#pragma once

#include <set>

#include "tests/support/kernel/fake_queue.hpp"

namespace chorus::test {

/// The driver `pispbe`, over the model of its hardware.
class FakePisp {
 public:
  explicit FakePisp(FakeKernel& kernel);

  int jobs = 0;  ///< Those that have started.
  std::set<int> failing_jobs;
  std::set<int> hanging_jobs;  ///< Each ends only when the next is queued.
  bool locked_up = false;
  bool makes_pixels = true;
  const void* last_input = nullptr;

 private:
  class Node;

  void schedule();
  void finish_job();

  Node* input_;
  Node* output_;
  Node* config_;
  std::vector<FakeQueue::Buffer*> running_;  ///< In the order of the nodes above.
};

}  // namespace chorus::test
