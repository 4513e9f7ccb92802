#pragma once

#include <ctime>
#include <functional>
#include <string_view>
#include <vector>

#include "chorus/core/isp.hpp"

namespace chorus::test {

/// The median time of each of some pieces of work, in milliseconds. They take turns, so that all meet the same machine.
[[nodiscard]] std::vector<double> race(int rounds, const std::vector<std::function<void()>>& work);
[[nodiscard]] double milliseconds_of(const std::function<void()>& work);
[[nodiscard]] double cpu_milliseconds(clockid_t clock);

void show(std::string_view what, double value, std::string_view unit);
/// Both show a figure beside its target, and fail the run if it misses.
void at_least(std::string_view what, double value, double target, std::string_view unit);
void at_most(std::string_view what, double value, double target, std::string_view unit);

/// The real 1080p frame that the ISP is timed on, and one thread's time for it through the basic pipeline.
[[nodiscard]] std::shared_ptr<const Image> frame_1080p();
[[nodiscard]] std::function<void()> basic_pipeline(std::shared_ptr<const Image> frame, int threads = 1);

void bench_isp();
void bench_demosaic();
void bench_coordinator();
void bench_orchestration();
void bench_memory();
void bench_view();
void bench_live();
void bench_yuv();
void bench_clips();
void bench_yuv_live();

}  // namespace chorus::test
