#pragma once

#include <optional>

#include "hw/src/v4l2/node.hpp"

namespace chorus {

/// A V4L2 control that a node has, with its range as it was when it was found. The node outlives it.
struct Control {
  const Node* node = nullptr;
  std::uint32_t id = 0;
  std::string name;
  std::int64_t least = 0;
  std::int64_t most = 0;
  std::int64_t step = 1;
  std::int64_t fallback = 0;  ///< Its default.
  std::uint32_t flags = 0;
  bool wide = false;  ///< It has 64 bits.

  /// Looks on each node in turn; null ones are skipped.
  [[nodiscard]] static std::optional<Control> find(std::initializer_list<const Node*> nodes, std::uint32_t id);

  [[nodiscard]] bool writable() const;
  [[nodiscard]] std::optional<std::int64_t> get() const;
  /// Returns what the driver has made of the value, or nothing if it refused.
  std::optional<std::int64_t> set(std::int64_t value) const;
  /// Writes only if the value differs, since a stream that runs may refuse any write. Returns whether it now holds it.
  bool ensure(std::int64_t value) const;
};

/// Controls that get their values back when this ends, the last borrowed first.
class BorrowedControls {
 public:
  BorrowedControls() = default;
  ~BorrowedControls();
  BorrowedControls(const BorrowedControls&) = delete;
  BorrowedControls& operator=(const BorrowedControls&) = delete;

  /// Remembers the control's value, if there is such a control. Then it writes `value`, if that is given.
  void borrow(const std::optional<Control>& control, std::optional<std::int64_t> value = {});
  /// Switches off the device's own control of exposure and gain.
  void borrow_exposure(std::initializer_list<const Node*> nodes);

 private:
  std::vector<std::pair<Control, std::int64_t>> borrowed_;
};

}  // namespace chorus
