#pragma once

#include <memory>

#include "core/internal/context/decision.hpp"

#pragma GCC visibility push(default)
namespace chorus {

/// One sensor's 3A. It has no thread, clock or I/O.
///
/// For each frame, call `complete` and `observe`; then `commit` and `isp_parameters` with what was decided.
class Context {
 public:
  Context(const CameraSpec& camera, SourceInfo source, const std::shared_ptr<const ControlSettings>& settings);
  Context(Context&& other) noexcept;
  Context& operator=(Context&& other) noexcept;
  ~Context();

  /// Takes other settings from the next observation on. Values that they fix show in `proposal` at once.
  void configure(const std::shared_ptr<const ControlSettings>& settings);

  /// Whether observations explain their decisions. That costs time, so it is off at first.
  void set_explaining(bool explaining);

  /// Call once for each frame as it ends, with the exposures filled in. Adds where the lens and the filter were.
  void complete(Capture& capture);
  /// Runs AE, AWB and AF on one frame.
  [[nodiscard]] Observation observe(std::shared_ptr<const Statistics> statistics, const Capture& capture);
  /// The last proposal, or a fair guess before the first frame.
  [[nodiscard]] const Decision& proposal() const;

  /// The registers that capture as decided. The actuators follow the decision too.
  [[nodiscard]] Registers commit(const Decision& decision);
  [[nodiscard]] const Actuators& actuators() const;
  /// Call once for each write to a sensor that does not report its exposure. In the first seconds, time or gain may
  /// come back slightly changed, so that their delays show.
  [[nodiscard]] Registers probe_delays(const Registers& write);

  /// Renders a frame as decided, whatever exposure it really had.
  [[nodiscard]] FrameParameters isp_parameters(const Decision& decision, const Capture& capture);

 private:
  class [[gnu::visibility("hidden")]] Impl;
  std::unique_ptr<Impl> impl_;
};

}  // namespace chorus
#pragma GCC visibility pop
