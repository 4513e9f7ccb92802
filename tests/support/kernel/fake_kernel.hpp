#pragma once

#include <map>
#include <mutex>
#include <span>
#include <string_view>

#include "hw/internal/kernel.hpp"

namespace chorus::test {

/// A buffer's memory. It is a real file, so that other libraries can map a descriptor of it as they would a dmabuf.
class FakeMemory {
 public:
  explicit FakeMemory(std::size_t length);
  ~FakeMemory();
  FakeMemory(const FakeMemory&) = delete;
  FakeMemory& operator=(const FakeMemory&) = delete;

  const int file;
  const std::span<std::uint8_t> bytes;
};

/// The driver behind one node in /dev.
class FakeNode {
 public:
  virtual ~FakeNode() = default;

  /// `file` tells the node's users apart. Returns 0 or an errno.
  virtual int ioctl(int file, unsigned long request, void* argument) = 0;
  virtual void release(int /*file*/) {}
  [[nodiscard]] virtual std::shared_ptr<FakeMemory> memory_at(std::size_t /*offset*/) const { return nullptr; }
  [[nodiscard]] virtual bool has_input() const { return false; }

  std::string path;
  std::string name;
  std::uint32_t minor = 0;
};

/// A kernel at the ioctl boundary, with the nodes that are added to it, and a DMA heap. Use it from one thread.
class FakeKernel : public Kernel {
 public:
  static constexpr std::uint32_t video_major = 81;

  /// The node is the next in /dev with that prefix.
  template <typename Driver, typename... Arguments>
  Driver& add(const std::string& prefix, const std::string& name, Arguments&&... arguments) {
    auto driver = std::make_shared<Driver>(std::forward<Arguments>(arguments)...);
    install(prefix, name, driver);
    return *driver;
  }

  /// A new descriptor of the memory, which `close` ends.
  [[nodiscard]] int export_dmabuf(const std::shared_ptr<FakeMemory>& memory);
  /// Null for a descriptor that is none of that kind.
  [[nodiscard]] std::shared_ptr<FakeMemory> dmabuf(int descriptor) const;
  [[nodiscard]] FakeNode* node(int descriptor) const;
  [[nodiscard]] int open_nodes() const { return static_cast<int>(files_.size()); }
  [[nodiscard]] int open_dmabufs() const { return static_cast<int>(dmabufs_.size()); }

  int open(const std::string& path) override;
  void close(int descriptor) override;
  int ioctl(int descriptor, unsigned long request, void* argument) override;
  std::shared_ptr<std::uint8_t> map(int descriptor, std::size_t length, std::size_t offset) override;
  /// No time passes here, so it only looks.
  bool wait(int descriptor, std::chrono::nanoseconds timeout) override;
  std::vector<std::string> nodes(const std::string& prefix) override;
  std::string name_of(const std::string& path) override;
  std::pair<std::uint32_t, std::uint32_t> number_of(const std::string& path) override;

  bool plugged = true;
  bool interrupts = false;  ///< Every other ioctl on a node fails with EINTR.
  bool has_heap = true;

 private:
  void install(const std::string& prefix, const std::string& name, const std::shared_ptr<FakeNode>& driver);
  [[nodiscard]] FakeNode* node_at(const std::string& path) const;

  /// Sinks let go of buffers on threads of their own.
  mutable std::recursive_mutex mutex_;
  std::vector<std::shared_ptr<FakeNode>> nodes_;
  std::map<int, FakeNode*> files_;  ///< Null for the heap.
  std::map<int, std::shared_ptr<FakeMemory>> dmabufs_;
  int next_file_ = 100000;  ///< Beyond all real descriptors.
  bool interrupted_ = false;
};

template <typename Argument>
[[nodiscard]] Argument& ioctl_argument(void* argument) {
  return *static_cast<Argument*>(argument);
}

/// Fills one of the kernel's text fields, which start as zeros.
template <typename Field>
void fill_text(Field& field, std::string_view text) {
  text.copy(reinterpret_cast<char*>(field), sizeof(field) - 1);
}

}  // namespace chorus::test
