#include "tests/support/kernel/fake_controls.hpp"

#include <algorithm>
#include <cerrno>

#include "tests/support/kernel/fake_kernel.hpp"

namespace chorus::test {

int FakeControls::set(std::uint32_t id, std::int64_t value) {
  FakeControl& control = at(id);
  if (const int error = (control.flags & V4L2_CTRL_FLAG_READ_ONLY) != 0 ? EACCES : refusal ? refusal(id) : 0) {
    return error;
  }
  if (control.failing_writes > 0) {
    --control.failing_writes;
    return EREMOTEIO;
  }
  control.value = std::clamp(value, control.least, control.most);
  if (on_change) {
    on_change(id);
  }
  return 0;
}

int FakeControls::ioctl(unsigned long request, void* argument) {
  if (request == VIDIOC_QUERY_EXT_CTRL) {
    auto& query = ioctl_argument<v4l2_query_ext_ctrl>(argument);
    if (!contains(query.id)) {
      return EINVAL;
    }
    const FakeControl& control = at(query.id);
    query = {.id = query.id,
             .type = control.wide ? V4L2_CTRL_TYPE_INTEGER64 : V4L2_CTRL_TYPE_INTEGER,
             .minimum = control.least,
             .maximum = control.most,
             .step = 1,
             .default_value = control.fallback,
             .flags = control.flags};
    fill_text(query.name, control.name);
    return 0;
  }
  if (request != VIDIOC_G_EXT_CTRLS && request != VIDIOC_S_EXT_CTRLS) {
    return ENOTTY;
  }
  const auto& list = ioctl_argument<v4l2_ext_controls>(argument);
  for (v4l2_ext_control& item : std::span(list.controls, list.count)) {
    const std::uint32_t id = item.id;
    if (!contains(id)) {
      return EINVAL;
    }
    if (const int error = request == VIDIOC_S_EXT_CTRLS ? set(id, at(id).wide ? item.value64 : item.value) : 0) {
      return error;
    }
    if (at(id).wide) {
      item.value64 = value(id);
    } else {
      item.value = static_cast<std::int32_t>(value(id));
    }
  }
  return 0;
}

}  // namespace chorus::test
