#pragma once

#include "tests/support/kernel/fake_sensor.hpp"

// Each is from the source of the driver that it names.
namespace chorus::test {

/// Raspberry Pi's `imx219`. Mainline's has no `embedded_data`.
[[nodiscard]] SensorFacts imx219_facts(bool embedded_data);
/// Raspberry Pi's `imx708`.
[[nodiscard]] SensorFacts imx708_facts();
[[nodiscard]] SensorFacts rockchip_imx415_facts();
[[nodiscard]] SensorFacts rockchip_imx219_facts();
/// NVIDIA's `nv_imx219`.
[[nodiscard]] SensorFacts jetson_imx219_facts();

}  // namespace chorus::test
