#include "group/src/loop/revisions.hpp"

#include <utility>

namespace chorus {

void Revisions::offer(Revision revision) {
  // Revisions from different threads may come out of order.
  if (revision.number > (waiting_ ? waiting_->number : measured_.number)) {
    waiting_ = std::move(revision);
  }
}

void Revisions::settle() {
  measured_ = std::exchange(waiting_, std::nullopt).value_or(measured_);
  measured_from_.reset();
  awaits_effect_ = false;
  number_ = measured_.number;
  takes_effect_ = 0;
}

void Revisions::open(SetIndex set) {
  if (awaits_effect_ && set >= takes_effect_) {
    awaits_effect_ = false;
    measured_from_.reset();
  }
  if (waiting_ && !under_way()) {
    measured_ = std::move(*waiting_);
    waiting_.reset();
    measured_from_ = set;
  }
}

void Revisions::take_effect_in(SetIndex set, std::vector<Decision> until_then) {
  awaits_effect_ = true;
  takes_effect_ = set;
  earlier_number_ = std::exchange(number_, measured_.number);
  earlier_decisions_ = std::move(until_then);
}

}  // namespace chorus
