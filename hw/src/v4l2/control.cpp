#include "hw/src/v4l2/control.hpp"

#include <algorithm>

#include <linux/videodev2.h>

namespace chorus {

std::optional<Control> Control::find(std::initializer_list<const Node*> nodes, std::uint32_t id) {
  for (const Node* node : nodes) {
    v4l2_query_ext_ctrl query{.id = id};
    if (node != nullptr && node->try_ioctl(VIDIOC_QUERY_EXT_CTRL, query) == 0 &&
        (query.flags & V4L2_CTRL_FLAG_DISABLED) == 0) {
      return Control{.node = node,
                     .id = id,
                     .name = text_in(query.name),
                     .least = query.minimum,
                     .most = query.maximum,
                     .step = std::max<std::int64_t>(1, static_cast<std::int64_t>(query.step)),
                     .fallback = query.default_value,
                     .flags = query.flags,
                     .wide = query.type == V4L2_CTRL_TYPE_INTEGER64};
    }
  }
  return std::nullopt;
}

bool Control::writable() const { return (flags & V4L2_CTRL_FLAG_READ_ONLY) == 0; }

std::optional<std::int64_t> Control::get() const {
  v4l2_ext_control control{.id = id};
  v4l2_ext_controls list{.count = 1, .controls = &control};
  if (node->try_ioctl(VIDIOC_G_EXT_CTRLS, list) != 0) {
    return std::nullopt;
  }
  return wide ? std::int64_t{control.value64} : std::int64_t{control.value};
}

// The kernel brings the value into the control's present range and onto its steps, and returns the result.
std::optional<std::int64_t> Control::set(std::int64_t value) const {
  v4l2_ext_control control{.id = id};
  if (wide) {
    control.value64 = value;
  } else {
    control.value = static_cast<std::int32_t>(value);
  }
  v4l2_ext_controls list{.count = 1, .controls = &control};
  if (node->try_ioctl(VIDIOC_S_EXT_CTRLS, list) != 0) {
    return std::nullopt;
  }
  return wide ? std::int64_t{control.value64} : std::int64_t{control.value};
}

bool Control::ensure(std::int64_t value) const { return get() == value || set(value) == value; }

BorrowedControls::~BorrowedControls() {
  std::for_each(borrowed_.rbegin(), borrowed_.rend(), [](const auto& entry) { entry.first.set(entry.second); });
}

void BorrowedControls::borrow(const std::optional<Control>& control, std::optional<std::int64_t> value) {
  if (!control) {
    return;
  }
  borrowed_.emplace_back(*control, control->get().value_or(control->fallback));
  if (value) {
    control->set(*value);
  }
}

void BorrowedControls::borrow_exposure(std::initializer_list<const Node*> nodes) {
  borrow(Control::find(nodes, V4L2_CID_EXPOSURE_AUTO), V4L2_EXPOSURE_MANUAL);
  // With this on, a webcam lowers its frame rate in the dark.
  borrow(Control::find(nodes, V4L2_CID_EXPOSURE_AUTO_PRIORITY), 0);
  borrow(Control::find(nodes, V4L2_CID_AUTOGAIN), 0);
}

}  // namespace chorus
