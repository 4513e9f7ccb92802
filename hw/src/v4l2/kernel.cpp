#include "hw/internal/kernel.hpp"

#include <algorithm>
#include <cerrno>
#include <filesystem>
#include <fstream>

#include <fcntl.h>
#include <poll.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>
#include <unistd.h>

namespace chorus {
namespace {

class RealKernel final : public Kernel {
 public:
  int open(const std::string& path) override {
    const int descriptor = ::open(path.c_str(), O_RDWR | O_NONBLOCK | O_CLOEXEC | O_NOCTTY);
    return descriptor >= 0 ? descriptor : -errno;
  }

  void close(int descriptor) override { ::close(descriptor); }

  int ioctl(int descriptor, unsigned long request, void* argument) override {
    return ::ioctl(descriptor, request, argument) < 0 ? errno : 0;
  }

  std::shared_ptr<std::uint8_t> map(int descriptor, std::size_t length, std::size_t offset) override {
    void* start = mmap(nullptr, length, PROT_READ | PROT_WRITE, MAP_SHARED, descriptor, static_cast<off_t>(offset));
    if (start == MAP_FAILED) {
      return nullptr;
    }
    return {static_cast<std::uint8_t*>(start), [length](std::uint8_t* mapped) { munmap(mapped, length); }};
  }

  void detach(std::uint8_t* mapped, std::size_t length) override {
    void* copy = mmap(nullptr, length, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (copy == MAP_FAILED) {
      return;
    }
    std::copy_n(mapped, length, static_cast<std::uint8_t*>(copy));
    if (mremap(copy, length, length, MREMAP_MAYMOVE | MREMAP_FIXED, mapped) == MAP_FAILED) {
      munmap(copy, length);
    }
  }

  bool wait(int descriptor, std::chrono::nanoseconds timeout) override {
    const auto end = std::chrono::steady_clock::now() + timeout;
    pollfd watched{descriptor, POLLIN};
    int ready = -1;
    do {
      const auto left = std::chrono::ceil<std::chrono::milliseconds>(end - std::chrono::steady_clock::now());
      ready = poll(&watched, 1, static_cast<int>(std::max<std::int64_t>(0, left.count())));
    } while (ready < 0 && errno == EINTR);
    return ready > 0 && (watched.revents & POLLIN) != 0;
  }

  std::vector<std::string> nodes(const std::string& prefix) override {
    std::vector<std::string> paths;
    std::error_code ignored;
    for (const auto& entry : std::filesystem::directory_iterator("/dev", ignored)) {
      const std::string name = entry.path().filename();
      if (name.starts_with(prefix) && name.find_first_not_of("0123456789", prefix.size()) == std::string::npos) {
        paths.push_back(entry.path());
      }
    }
    std::ranges::sort(paths, {}, [](const std::string& path) { return std::pair(path.size(), path); });
    return paths;
  }

  std::string name_of(const std::string& path) override {
    std::string name;
    std::ifstream file("/sys/class/video4linux" / std::filesystem::path(path).filename() / "name");
    std::getline(file, name);
    return name;
  }

  std::pair<std::uint32_t, std::uint32_t> number_of(const std::string& path) override {
    struct stat status {};
    return stat(path.c_str(), &status) == 0 ? std::pair(major(status.st_rdev), minor(status.st_rdev))
                                            : std::pair(0U, 0U);
  }
};

}  // namespace

std::shared_ptr<Kernel> real_kernel() { return std::make_shared<RealKernel>(); }

}  // namespace chorus
