#pragma once

#include <functional>

#include "chorus/core/devices.hpp"

namespace chorus::test {

/// Sees each write to a sensor, and what the sensor then holds. What it throws, the sensor has thrown.
using WriteTap = std::function<void(const std::string& camera, const Registers& written, const Registers& held)>;

/// The built-in devices, with a tap on their sensors.
[[nodiscard]] std::shared_ptr<const DeviceFactory> tapped_devices(WriteTap tap);

}  // namespace chorus::test
