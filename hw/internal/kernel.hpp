#pragma once

#include <chrono>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <string>
#include <utility>
#include <vector>

#pragma GCC visibility push(default)
namespace chorus {

/// All that the V4L2 code asks of the system. Tests put a fake here. Safe from any thread.
class Kernel {
 public:
  virtual ~Kernel() = default;

  /// Returns a descriptor that does not block, or an errno negated.
  virtual int open(const std::string& path) = 0;
  virtual void close(int descriptor) = 0;
  /// Returns 0 or an errno.
  virtual int ioctl(int descriptor, unsigned long request, void* argument) = 0;
  /// Null if it fails. The memory is unmapped with its last user.
  virtual std::shared_ptr<std::uint8_t> map(int descriptor, std::size_t length, std::size_t offset) = 0;
  /// Puts a copy of mapped memory in its place, so that it no longer keeps its file open. Readers notice nothing.
  virtual void detach(std::uint8_t* /*mapped*/, std::size_t /*length*/) {}
  /// Waits until a descriptor has input. Returns false if it has none by then, or an error.
  virtual bool wait(int descriptor, std::chrono::nanoseconds timeout) = 0;
  /// The nodes in /dev whose names are a prefix and a number, such as `video`.
  virtual std::vector<std::string> nodes(const std::string& prefix) = 0;
  /// What the driver calls a video node or a sub-device.
  virtual std::string name_of(const std::string& path) = 0;
  /// The major and minor number of a node, or zeros.
  virtual std::pair<std::uint32_t, std::uint32_t> number_of(const std::string& path) = 0;
};

[[nodiscard]] std::shared_ptr<Kernel> real_kernel();

}  // namespace chorus
#pragma GCC visibility pop
