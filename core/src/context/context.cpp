#include "core/internal/context/context.hpp"

#include "core/src/context/context_impl.hpp"

namespace chorus {

Context::Context(const CameraSpec& camera, SourceInfo source, const std::shared_ptr<const ControlSettings>& settings)
    : impl_(std::make_unique<Impl>(camera, std::move(source), settings)) {}
Context::Context(Context&& other) noexcept = default;
Context& Context::operator=(Context&& other) noexcept = default;
Context::~Context() = default;

void Context::configure(const std::shared_ptr<const ControlSettings>& settings) { impl_->configure(settings); }
void Context::set_explaining(bool explaining) { impl_->set_explaining(explaining); }
void Context::complete(Capture& capture) { impl_->complete(capture); }
const Decision& Context::proposal() const { return impl_->proposal(); }
Registers Context::commit(const Decision& decision) { return impl_->commit(decision); }
Registers Context::probe_delays(const Registers& write) { return impl_->probe_delays(write); }
const Actuators& Context::actuators() const { return impl_->actuators(); }

Observation Context::observe(std::shared_ptr<const Statistics> statistics, const Capture& capture) {
  return impl_->observe(std::move(statistics), capture);
}

FrameParameters Context::isp_parameters(const Decision& decision, const Capture& capture) {
  return impl_->isp_parameters(decision, capture);
}

}  // namespace chorus
