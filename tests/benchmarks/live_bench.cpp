#include <csignal>
#include <thread>

#include <fmt/format.h>

#include "tests/benchmarks/bench.hpp"
#include "tests/support/live_run.hpp"
#include "tests/support/rigs.hpp"

namespace chorus::test {

namespace {

void stream_for_a_minute(const std::filesystem::path& rig, std::vector<std::string> options) {
  options.insert(options.begin(), {program_path(), "run", rig, "--listen", "0"});
  Process process(options);
  const int port = std::stoi(process.await("http://127.0.0.1:"));
  nlohmann::json status;
  // What an open dashboard asks for, as often as it does.
  while (status.is_null() || status["sets"] < 1800) {
    for (const char* route :
         {"timeline", "view", "picture?camera=c0", "picture?camera=c1", "picture?camera=c2", "picture?camera=c3"}) {
      static_cast<void>(exchange(port, {"GET", std::string("/v1/") + route}));
    }
    std::this_thread::sleep_for(std::chrono::milliseconds(150));
    status = nlohmann::json::parse(exchange(port, {"GET", "/v1/status"}).body);
  }
  process.signal(SIGTERM);
  const Outcome outcome = process.wait();
  int lost = 0;
  for (const auto& camera : status["cameras"]) {
    for (const auto& dropped : camera["dropped"]) {
      lost += dropped.get<int>();
    }
  }
  at_most("  frames lost of 7,200", lost, 0, "");
  show("  CPU", 100 * outcome.cpu_seconds / 60, "% of a core");
  at_most("  peak memory", outcome.peak_megabytes, 250, "MB");
  show("  worst latency from a frame's arrival to its picture",
       status["isps"]["isp0"]["worst_latency_us"].get<double>() / 1000, "ms");
}

}  // namespace

void bench_live() {
  Folder folder;
  const auto frame = frame_1080p();
  const std::string bytes(reinterpret_cast<const char*>(frame->row(0)), frame->format().bytes());
  std::string rig = fmt::format(
      "group.mode = 'shared'\n[defaults]\nsource = {{ type = 'files', path = '{}', size = [1920, 1080], bits = 12, "
      "bayer = 'BGGR' }}\n",
      folder.write("two.raw", bytes + bytes).string());
  for (int camera = 0; camera < 4; ++camera) {
    rig += fmt::format("[[camera]]\nname = 'c{}'\n", camera);
  }
  const std::filesystem::path path = folder.write("rig.toml", rig);
  fmt::print("  four 1080p30 streams for a minute, with the dashboard\n");
  stream_for_a_minute(path, {});
  fmt::print("  and with --out\n");
  stream_for_a_minute(path, {"--out", folder / "out"});
}

}  // namespace chorus::test
