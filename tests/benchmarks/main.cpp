// Every speed is a ratio to a peer in the same run. Name benchmarks as arguments to run only those.

#include <fmt/core.h>
#include <opencv2/core.hpp>

#include "core/internal/base/median.hpp"
#include "tests/benchmarks/bench.hpp"
#include "tests/support/files.hpp"

namespace chorus::test {
namespace {

int misses = 0;

void judge(std::string_view what, double value, bool met, const std::string& target, std::string_view unit) {
  fmt::print("  {:<72} {:>9.3f} {:<7} {} {}\n", what, value, unit, target, met ? "" : "MISSED");
  misses += met ? 0 : 1;
}

}  // namespace

double milliseconds_of(const std::function<void()>& work) {
  const auto start = std::chrono::steady_clock::now();
  work();
  return to_seconds(std::chrono::steady_clock::now() - start) * 1000;
}

double cpu_milliseconds(clockid_t clock) {
  timespec time{};
  clock_gettime(clock, &time);
  return static_cast<double>(time.tv_sec) * 1e3 + static_cast<double>(time.tv_nsec) / 1e6;
}

std::vector<double> race(int rounds, const std::vector<std::function<void()>>& work) {
  std::vector<std::vector<double>> times(work.size());
  for (int round = 0; round < rounds; ++round) {
    for (std::size_t i = 0; i < work.size(); ++i) {
      times[i].push_back(milliseconds_of(work[i]));
    }
  }
  std::vector<double> medians(work.size());
  std::ranges::transform(times, medians.begin(), median<double>);
  return medians;
}

void show(std::string_view what, double value, std::string_view unit) { judge(what, value, true, "", unit); }

void at_least(std::string_view what, double value, double target, std::string_view unit) {
  judge(what, value, value >= target, fmt::format("target ≥ {}", target), unit);
}

void at_most(std::string_view what, double value, double target, std::string_view unit) {
  judge(what, value, value <= target, fmt::format("target ≤ {}", target), unit);
}

}  // namespace chorus::test

int main(int count, char** arguments) try {
  using namespace chorus::test;
  if (!has_data()) {
    fmt::print(stderr, "The benchmarks need the test data; set CHORUS_SHARED.\n");
    return 2;
  }
  cv::setNumThreads(1);
  const std::vector<std::string_view> wanted(arguments + 1, arguments + count);
  // The live ones come first, since a child's peak memory is counted from its parent's.
  for (const auto& [name, bench] :
       {std::pair{"live", &bench_live}, std::pair{"yuv-live", &bench_yuv_live}, std::pair{"yuv", &bench_yuv},
        std::pair{"isp", &bench_isp}, std::pair{"demosaic", &bench_demosaic},
        std::pair{"coordinator", &bench_coordinator}, std::pair{"orchestration", &bench_orchestration},
        std::pair{"memory", &bench_memory}, std::pair{"view", &bench_view}, std::pair{"clips", &bench_clips}}) {
    if (wanted.empty() || std::ranges::count(wanted, name) > 0) {
      fmt::print("{}\n", name);
      bench();
    }
  }
  return misses > 0 ? 1 : 0;
} catch (const std::exception& error) {
  std::puts(error.what());
  return 1;
}
