#include "hw/internal/kernel.hpp"

#include <algorithm>
#include <cerrno>
#include <filesystem>
#include <fstream>

#include <fcntl.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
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

  std::shared_ptr<const std::uint8_t> map(int descriptor, std::size_t length, std::size_t offset) override {
    void* start = mmap(nullptr, length, PROT_READ, MAP_SHARED, descriptor, static_cast<off_t>(offset));
    if (start == MAP_FAILED) {
      return nullptr;
    }
    return {static_cast<const std::uint8_t*>(start),
            [start, length](const std::uint8_t* /*start*/) { munmap(start, length); }};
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
};

}  // namespace

std::shared_ptr<Kernel> real_kernel() { return std::make_shared<RealKernel>(); }

}  // namespace chorus
