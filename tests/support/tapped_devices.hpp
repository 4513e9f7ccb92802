#pragma once

#include <functional>

#include "chorus/core/devices.hpp"

namespace chorus::test {

/// Sees each write to a sensor, and what the sensor then holds. What it throws, the sensor has thrown.
using WriteTap = std::function<void(const std::string& camera, const Registers& written, const Registers& held)>;

/// Sees each job before its ISP does.
using JobTap = std::function<void(const IspJob& job)>;

/// The built-in devices, with a tap on their sensors and one on their ISPs. Either may be empty.
[[nodiscard]] std::shared_ptr<const DeviceFactory> tapped_devices(WriteTap writes, JobTap jobs = {});

}  // namespace chorus::test
