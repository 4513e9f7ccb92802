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
  put_in_force();
}

void Revisions::begin_waiting(SetIndex set) {
  if (waiting_ && !under_way()) {
    measured_ = std::move(*waiting_);
    waiting_.reset();
    measured_from_ = set;
  }
}

void Revisions::take_effect_in(SetIndex set, std::vector<Decision> until_then) {
  takes_effect_ = set;
  earlier_decisions_ = std::move(until_then);
}

const std::vector<Decision>& Revisions::decisions_for(SetIndex set, const std::vector<Decision>& latest) {
  if (takes_effect_ && set < *takes_effect_) {
    return earlier_decisions_;
  }
  if (takes_effect_) {
    put_in_force();
  }
  return latest;
}

void Revisions::put_in_force() {
  in_force_ = measured_.number;
  measured_from_.reset();
  takes_effect_.reset();
}

}  // namespace chorus
