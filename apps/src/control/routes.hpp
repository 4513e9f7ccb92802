#pragma once

#include "apps/src/control/group_monitor.hpp"
#include "apps/src/http/message.hpp"
#include "chorus/group/engine.hpp"

namespace chorus {

/// Answers control requests, whichever socket they came by. Safe from any thread.
class Routes {
 public:
  /// One monitor for each group. The engine and the monitors must outlive the routes.
  Routes(const Engine& engine, std::vector<GroupMonitor*> monitors) : engine_(engine), monitors_(std::move(monitors)) {}

  [[nodiscard]] Response answer(const Request& request);

  /// While the lock is held, no request changes settings.
  [[nodiscard]] std::unique_lock<std::mutex> lock_settings() { return std::unique_lock(revising_); }

 private:
  class Call;
  [[nodiscard]] GroupMonitor& monitor_for(const Call& call) const;
  [[nodiscard]] std::optional<Response> get(const Call& call) const;
  [[nodiscard]] std::optional<Response> post(const Call& call);

  const Engine& engine_;
  std::vector<GroupMonitor*> monitors_;
  std::mutex revising_;
};

[[nodiscard]] Response error_response(int status, std::string_view message);

}  // namespace chorus
