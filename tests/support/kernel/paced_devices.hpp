#pragma once

#include "chorus/group/rig.hpp"
#include "tests/support/kernel/fake_kernel.hpp"

namespace chorus::test {

/// The built-in devices on a fake kernel, whose cameras keep their own time on the virtual clock.
[[nodiscard]] std::shared_ptr<const DeviceFactory> paced_devices(const std::shared_ptr<FakeKernel>& kernel);

[[nodiscard]] Rig rig_on(const std::shared_ptr<FakeKernel>& kernel, std::string_view text,
                         const std::vector<std::string>& changes = {});

}  // namespace chorus::test
