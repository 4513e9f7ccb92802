#pragma once

#include "group/src/actors/coordinator.hpp"

namespace chorus {

struct Group::Body {
  Body(const GroupHome& in, Rig of) : home(in), rig(std::move(of)), current(rig) {}

  /// Holds off other calls. Throws `StateError` unless the group is in one of the states.
  [[nodiscard]] std::unique_lock<std::mutex> enter(std::string_view call, std::initializer_list<State> allowed);

  /// The caller holds `mutex`.
  std::int64_t apply(const Rig& revised);

  GroupHome home;
  Rig rig;
  Rig current;
  std::int64_t revision = 0;
  std::mutex mutex;
  std::atomic<State> state{State::closed};
  std::vector<CameraDevices> devices;
  std::unique_ptr<Coordinator> coordinator;
};

}  // namespace chorus
