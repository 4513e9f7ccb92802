#pragma once

#include <cerrno>
#include <cstring>
#include <string_view>

#include "chorus/core/error.hpp"
#include "hw/internal/kernel.hpp"

namespace chorus {

/// A device is missing, or has refused something.
class DeviceError : public Error {
 public:
  DeviceError(const std::string& message, int code) : Error(message), number(code) {}
  int number;  ///< An errno.
};

/// An open device node.
class Node {
 public:
  /// Throws `DeviceError`.
  Node(std::shared_ptr<Kernel> kernel, std::string path);
  ~Node() { kernel_->close(descriptor_); }
  Node(const Node&) = delete;
  Node& operator=(const Node&) = delete;

  /// Returns 0 or an errno, which is never EINTR.
  template <typename Argument>
  int try_ioctl(unsigned long request, Argument& argument) const {
    int error = EINTR;
    while (error == EINTR) {
      error = kernel_->ioctl(descriptor_, request, &argument);
    }
    return error;
  }

  /// Throws `DeviceError`. `purpose` follows "cannot".
  template <typename Argument>
  void ioctl_or_throw(unsigned long request, Argument& argument, std::string_view purpose) const {
    if (const int error = try_ioctl(request, argument); error != 0) {
      throw failure(purpose, error);
    }
  }

  [[nodiscard]] DeviceError failure(std::string_view purpose, int error) const;
  [[nodiscard]] int descriptor() const { return descriptor_; }
  [[nodiscard]] const std::shared_ptr<Kernel>& kernel() const { return kernel_; }
  [[nodiscard]] const std::string& path() const { return path_; }

 private:
  std::shared_ptr<Kernel> kernel_;
  std::string path_;
  int descriptor_;
};

/// The text in one of the kernel's fixed arrays.
template <typename Letters>
[[nodiscard]] std::string text_in(const Letters& letters) {
  const auto* start = reinterpret_cast<const char*>(letters);
  return {start, strnlen(start, sizeof letters)};
}

}  // namespace chorus
