#include <atomic>
#include <cstring>
#include <fstream>

#include <sys/mman.h>

#include "tests/support/checks.hpp"
#include "tests/support/rigs.hpp"
#include "tests/support/tapped_devices.hpp"

namespace chorus::test {
namespace {

/// As the kernel lists this process's memory.
bool is_mapped_from_video_node(const void* pointer) {
  const auto address = reinterpret_cast<std::uintptr_t>(pointer);
  std::ifstream maps("/proc/self/maps");
  for (std::string line; std::getline(maps, line);) {
    if (std::stoull(line, nullptr, 16) <= address &&
        address < std::stoull(line.substr(line.find('-') + 1), nullptr, 16)) {
      return line.find(" /dev/video") != std::string::npos;
    }
  }
  return false;
}

bool has_same_bytes_in_dmabuf(const ImagePlane& plane) {
  const std::size_t length = plane.offset + plane.bytes.size();
  void* mapped = mmap(nullptr, length, PROT_READ, MAP_SHARED, plane.dmabuf, 0);
  if (mapped == MAP_FAILED) {
    return false;
  }
  const bool same = std::memcmp(static_cast<char*>(mapped) + plane.offset, plane.bytes.data(), plane.bytes.size()) == 0;
  munmap(mapped, length);
  return same;
}

TEST_CASE("the ISP gets YUV and Bayer frames in the driver's own buffers, as dmabufs") {
  for (const auto& [device, fourcc] : {std::pair<std::string, std::string>{"vivid-000-vid-cap", "YUYV"},
                                       {"vivid-000-vid-cap", "NV12"},
                                       {"vivid-000-vid-cap", "RG10"},
                                       {"vivid-001-vid-cap", "NM12"},
                                       {"vivid-001-vid-cap", "YM12"},
                                       {"vivid-001-vid-cap", "BA81"}}) {
    const std::string format = fourcc;
    CAPTURE(format);
    std::atomic<int> jobs = 0;
    std::atomic<int> copies = 0;
    const auto devices = tapped_devices({}, [&](const IspJob& job) {
      const auto is_the_drivers = [](const ImagePlane& plane) {
        return is_mapped_from_video_node(plane.bytes.data()) && has_same_bytes_in_dmabuf(plane);
      };
      ++jobs;
      copies += std::ranges::all_of(job.input->planes(), is_the_drivers) ? 0 : 1;
    });
    run(Rig::parse("[[camera]]\nname = 'a'\nfps = 5\nsource = { type = 'v4l2', size = [320, 180] }", "rig.toml",
                   devices, Changes{"camera.a.source.device=" + device, "camera.a.source.fourcc=" + fourcc}),
        6);
    CHECK_GE(jobs.load(), 4);
    CHECK_EQ(copies.load(), 0);
  }
}

}  // namespace
}  // namespace chorus::test
