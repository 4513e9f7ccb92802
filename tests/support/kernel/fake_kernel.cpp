#include "tests/support/kernel/fake_kernel.hpp"

#include <algorithm>
#include <cerrno>
#include <system_error>

#include <linux/dma-heap.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <unistd.h>

namespace chorus::test {
namespace {

std::span<std::uint8_t> grow_and_map(int file, std::size_t length) {
  void* start = ftruncate(file, static_cast<off_t>(length)) == 0
                    ? mmap(nullptr, length, PROT_READ | PROT_WRITE, MAP_SHARED, file, 0)
                    : MAP_FAILED;
  if (start == MAP_FAILED) {
    throw std::system_error(errno, std::generic_category());
  }
  return {static_cast<std::uint8_t*>(start), length};
}

}  // namespace

FakeMemory::FakeMemory(std::size_t length)
    : file(memfd_create("buffer", MFD_CLOEXEC)), bytes(grow_and_map(file, length)) {}

FakeMemory::~FakeMemory() {
  munmap(bytes.data(), bytes.size());
  ::close(file);
}

void FakeKernel::install(const std::string& prefix, const std::string& name, const std::shared_ptr<FakeNode>& driver) {
  driver->path = "/dev/" + prefix + std::to_string(FakeKernel::nodes(prefix).size());
  driver->name = name;
  driver->minor = static_cast<std::uint32_t>(nodes_.size());
  nodes_.push_back(driver);
}

FakeNode* FakeKernel::node_at(const std::string& path) const {
  const auto found = std::ranges::find(nodes_, path, &FakeNode::path);
  return plugged && found != nodes_.end() ? found->get() : nullptr;
}

int FakeKernel::export_dmabuf(const std::shared_ptr<FakeMemory>& memory) {
  return dmabufs_.emplace(dup(memory->file), memory).first->first;
}

std::shared_ptr<FakeMemory> FakeKernel::dmabuf(int descriptor) const {
  const std::scoped_lock lock(mutex_);
  return dmabufs_.contains(descriptor) ? dmabufs_.at(descriptor) : nullptr;
}

FakeNode* FakeKernel::node(int descriptor) const {
  const std::scoped_lock lock(mutex_);
  return files_.contains(descriptor) ? files_.at(descriptor) : nullptr;
}

int FakeKernel::open(const std::string& path) {
  const std::scoped_lock lock(mutex_);
  if (node_at(path) == nullptr && !(has_heap && path == "/dev/dma_heap/linux,cma")) {
    return -ENOENT;
  }
  files_[next_file_] = node_at(path);
  return next_file_++;
}

void FakeKernel::close(int descriptor) {
  const std::scoped_lock lock(mutex_);
  if (dmabufs_.erase(descriptor) > 0) {
    ::close(descriptor);
  } else if (FakeNode* driver = files_.at(descriptor)) {
    driver->release(descriptor);
  }
  files_.erase(descriptor);
}

int FakeKernel::ioctl(int descriptor, unsigned long request, void* argument) {
  const std::scoped_lock lock(mutex_);
  if (FakeNode* driver = node(descriptor)) {
    interrupted_ = interrupts && !interrupted_;
    return interrupted_ ? EINTR : !plugged ? ENODEV : driver->ioctl(descriptor, request, argument);
  }
  if (files_.contains(descriptor) && request == DMA_HEAP_IOCTL_ALLOC) {
    auto& allocation = ioctl_argument<dma_heap_allocation_data>(argument);
    allocation.fd = export_dmabuf(std::make_shared<FakeMemory>(allocation.len));
    return 0;
  }
  return dmabufs_.contains(descriptor) ? 0 : EBADF;
}

std::shared_ptr<std::uint8_t> FakeKernel::map(int descriptor, std::size_t length, std::size_t offset) {
  const std::scoped_lock lock(mutex_);
  const auto memory = node(descriptor) != nullptr ? node(descriptor)->memory_at(offset) : dmabuf(descriptor);
  return memory && length <= memory->bytes.size() ? std::shared_ptr<std::uint8_t>(memory, memory->bytes.data())
                                                  : nullptr;
}

bool FakeKernel::wait(int descriptor, std::chrono::nanoseconds /*timeout*/) {
  const std::scoped_lock lock(mutex_);
  return files_.at(descriptor)->has_input();
}

std::vector<std::string> FakeKernel::nodes(const std::string& prefix) {
  std::vector<std::string> paths;
  for (const auto& driver : nodes_) {
    if (plugged && driver->path.starts_with("/dev/" + prefix)) {
      paths.push_back(driver->path);
    }
  }
  return paths;
}

std::string FakeKernel::name_of(const std::string& path) {
  // The length of a video node's name in the kernel, before Linux 6.7.
  constexpr std::size_t longest = 31;
  return node_at(path) != nullptr ? node_at(path)->name.substr(0, longest) : "";
}

std::pair<std::uint32_t, std::uint32_t> FakeKernel::number_of(const std::string& path) {
  return node_at(path) != nullptr ? std::pair(video_major, node_at(path)->minor) : std::pair(0U, 0U);
}

}  // namespace chorus::test
