#pragma once

#include "chorus/core/devices.hpp"
#include "core/internal/sensor/description.hpp"

#pragma GCC visibility push(default)
namespace chorus {

/// The mode of a camera's sensor, or of a generic one, with the steps of its iris.
[[nodiscard]] SensorMode mode_of(const CameraSpec& camera);

/// A camera that has no frames of its own, for a `Stepper`.
[[nodiscard]] std::shared_ptr<const Source> external_source(SourceInfo info);

/// Reads a source of type `external`.
[[nodiscard]] std::shared_ptr<const Source> read_external_source(Section& section, const CameraSpec& camera);

}  // namespace chorus
#pragma GCC visibility pop
