#pragma once

#include "group/src/actors/coordinator.hpp"

namespace chorus {

struct Group::Body {
  Body(EngineServices services, Rig loaded) : engine(std::move(services)), rig(std::move(loaded)), settings(rig) {}

  /// Holds off other calls. Throws `StateError` unless the group is in one of the states.
  [[nodiscard]] std::unique_lock<std::mutex> enter(std::string_view call, std::initializer_list<State> allowed);

  /// Makes a revision, and hands it to the coordinator.
  std::int64_t revise(const std::function<Rig(const Rig&)>& change);

  EngineServices engine;
  Rig rig;
  LiveSettings settings;
  std::mutex mutex;
  std::atomic<State> state{State::closed};
  std::vector<CameraDevices> devices;
  std::unique_ptr<Coordinator> coordinator;
};

}  // namespace chorus
