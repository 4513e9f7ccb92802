#include "group/src/actors/revisions.hpp"

#include <utility>

namespace chorus {

void Revisions::put_in_force(SetIndex set) {
  constexpr std::size_t remembered = 256;
  in_force_ = observed_.number;
  observed_from_.reset();
  lands_.reset();
  const std::scoped_lock lock(mutex_);
  landed_.emplace_back(in_force_, set);
  if (landed_.size() > remembered) {
    landed_.pop_front();
  }
}

void Revisions::open(SetIndex set, std::vector<Decision>& decisions) {
  if (lands_ && set < *lands_) {
    decisions = held_;
  } else if (lands_) {
    put_in_force(set);
  }
  if (waiting_ && !under_way()) {
    observed_ = std::move(*waiting_);
    waiting_.reset();
    observed_from_ = set;
  }
}

void Revisions::land(SetIndex set, std::vector<Decision> until_then) {
  lands_ = set;
  held_ = std::move(until_then);
}

void Revisions::settle() {
  observed_ = std::exchange(waiting_, std::nullopt).value_or(observed_);
  put_in_force(0);
}

std::optional<SetIndex> Revisions::first_set_of(std::int64_t revision) const {
  const std::scoped_lock lock(mutex_);
  const auto found = std::ranges::find_if(landed_, [&](const auto& landing) { return landing.first >= revision; });
  return found != landed_.end() ? std::optional(found->second) : std::nullopt;
}

}  // namespace chorus
