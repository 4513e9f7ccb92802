#include "hw/src/v4l2/node.hpp"

#include <system_error>

#include <fmt/format.h>

#include "core/internal/base/text.hpp"

namespace chorus {

Node::Node(std::shared_ptr<Kernel> kernel, std::string path)
    : kernel_(std::move(kernel)), path_(std::move(path)), descriptor_(kernel_->open(path_)) {
  if (descriptor_ < 0) {
    throw failure("be opened", -descriptor_);
  }
}

DeviceError Node::failure(std::string_view purpose, int error) const {
  const char* hint = error == EACCES   ? "; is the user in the group \"video\"?"
                     : error == EBUSY  ? "; another program or camera may be using it"
                     : error == ENOSPC ? "; its USB bus is full: take MJPG, a smaller size, or another bus"
                     : error == EPIPE || error == ENOLINK ? "; the links or pad formats on its way do not match"
                                                          : "";
  return {fmt::format("{} cannot {}: {}{}", printable(path_), purpose, std::generic_category().message(error), hint),
          error};
}

}  // namespace chorus
