#pragma once

#include <optional>

#include "core/internal/settings/value.hpp"
#include "hw/src/v4l2/topology.hpp"

namespace chorus {

/// An `[[isp]]` of type `pisp`: the back end of a Raspberry Pi 5's ISP.
struct PispSettings {
  std::string device;              ///< Empty for any.
  std::optional<Seconds> timeout;  ///< If the rig gives one.
};

/// Reads the keys of an `[[isp]]` that name its hardware. Nothing for the software ISP.
[[nodiscard]] std::optional<PispSettings> read_isp_hardware(Section& isp);
/// Makes an `[[isp]]` table one for the software ISP.
void leave_out_isp_hardware(SettingValue& isp);

/// Whether the kernel's header was there when Chorus was built.
[[nodiscard]] bool built_with_pisp();
/// Each set of the back end's nodes. Raspberry Pi's kernel has two on one engine.
[[nodiscard]] std::vector<Topology> find_pisp_devices(const std::shared_ptr<Kernel>& kernel,
                                                      const PispSettings& settings);

}  // namespace chorus
