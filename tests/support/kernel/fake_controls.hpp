#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <string_view>

#include <linux/videodev2.h>

namespace chorus::test {

struct FakeControl {
  std::int64_t least = 0;
  std::int64_t most = 0;
  std::int64_t value = least;
  std::uint32_t flags = 0;
  bool wide = false;
  std::string_view name;
  std::int64_t fallback = value;
  int failing_writes = 0;  ///< So many more writes fail, as on a bad I2C bus.
};

/// One node's controls, as the kernel's control framework keeps them.
class FakeControls : public std::map<std::uint32_t, FakeControl> {
 public:
  /// ENOTTY for a call that is not about controls.
  int ioctl(unsigned long request, void* argument);
  /// Clamps the value, as the kernel does. Returns 0 or an errno.
  int set(std::uint32_t id, std::int64_t value);
  /// 0 for a control that is not there.
  [[nodiscard]] std::int64_t value(std::uint32_t id) const { return contains(id) ? at(id).value : 0; }

  std::function<int(std::uint32_t id)> refusal;  ///< The driver's errno for a write, or 0.
  std::function<void(std::uint32_t id)> on_change;
};

}  // namespace chorus::test
