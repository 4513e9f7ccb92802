#include "tests/support/program.hpp"

#include <cmath>
#include <csignal>
#include <limits>
#include <thread>
#include <utility>

#include <fcntl.h>
#include <fmt/core.h>
#include <nlohmann/json.hpp>
#include <spawn.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include "chorus/core/error.hpp"

namespace chorus::test {

Process::Process(std::vector<std::string> words) {
  std::vector<char*> pointers(words.size() + 1);
  std::ranges::transform(words, pointers.begin(), [](std::string& word) { return word.data(); });
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_addopen(&actions, STDOUT_FILENO, (logs_ / "out").c_str(), O_WRONLY | O_CREAT, 0600);
  posix_spawn_file_actions_addopen(&actions, STDERR_FILENO, (logs_ / "err").c_str(), O_WRONLY | O_CREAT, 0600);
  const int failure = posix_spawnp(&id_, words.front().c_str(), &actions, nullptr, pointers.data(), environ);
  posix_spawn_file_actions_destroy(&actions);
  if (failure != 0) {
    throw Error("cannot start " + words.front());
  }
}

Process::~Process() {
  if (id_ != 0) {
    signal(SIGKILL);
    waitpid(id_, nullptr, 0);
  }
}

void Process::signal(int number) const { kill(id_, number); }

std::string Process::await(std::string_view text) const {
  std::string said;
  for (int tries = 0; tries < 6000; ++tries) {
    said = contents(logs_ / "out") + contents(logs_ / "err");
    if (const std::size_t at = said.find(text); at != std::string::npos && said.find('\n', at) != std::string::npos) {
      return said.substr(at + text.size(), said.find('\n', at) - at - text.size());
    }
    std::this_thread::sleep_for(std::chrono::milliseconds(10));
  }
  throw Error("it never said " + std::string(text) + ", but: " + said);
}

Outcome Process::wait() {
  int status = 0;
  rusage usage{};
  wait4(std::exchange(id_, 0), &status, 0, &usage);
  const auto seconds = [](timeval time) {
    return static_cast<double>(time.tv_sec) + static_cast<double>(time.tv_usec) / 1e6;
  };
  return {WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status), contents(logs_ / "out"),
          contents(logs_ / "err"), seconds(usage.ru_utime) + seconds(usage.ru_stime),
          static_cast<double>(usage.ru_maxrss) * 1024 / 1e6};
}

void await_file(const std::filesystem::path& path, std::uintmax_t bytes) {
  const auto deadline = std::chrono::steady_clock::now() + std::chrono::minutes(1);
  while (!exists(path) || file_size(path) < bytes) {
    if (std::chrono::steady_clock::now() > deadline) {
      throw Error(path.string() + " was never written");
    }
    std::this_thread::sleep_for(std::chrono::milliseconds(1));
  }
}

std::string program_path() { return CHORUS_PROGRAM; }

Outcome chorus(std::vector<std::string> words) {
  words.insert(words.begin(), program_path());
  return Process(std::move(words)).wait();
}

Verdict judge_seams(const std::filesystem::path& rig, const std::filesystem::path& pictures) {
  const Outcome outcome = Process({"/usr/bin/python3", data_path("tools/seam-judge"), rig, pictures}).wait();
  if (outcome.status != 0) {
    throw Error(outcome.err);
  }
  const auto json = nlohmann::json::parse(outcome.out);
  // A figure that the judge leaves out is not a number, so that no limit on it passes.
  constexpr double absent = std::numeric_limits<double>::quiet_NaN();
  const auto figure = [&](const char* name) { return json.at("output").value(name, absent); };
  return {figure("median"),        figure("p90"),
          figure("level"),         json.contains("input") ? json["input"].value("level", absent) : absent,
          figure("bend_p99_ev"),   figure("texture_kept"),
          figure("newly_clipped"), figure("spoiled")};
}

std::string to_string(const Verdict& verdict) {
  return fmt::format("median {}, p90 {}, bend {}, texture {}, clipped {}, spoiled {}, level {} from {}", verdict.median,
                     verdict.p90, verdict.bend_p99_ev, verdict.texture_kept, verdict.newly_clipped, verdict.spoiled,
                     verdict.level, verdict.input_level);
}

std::string broken_limits(const Verdict& verdict) {
  std::string broken;
  broken += verdict.bend_p99_ev <= 0.4 ? "" : " bend";
  broken += verdict.texture_kept >= 0.95 ? "" : " texture";
  broken += verdict.newly_clipped <= 0.02 ? "" : " clipped";
  broken += verdict.spoiled <= 0.02 ? "" : " spoiled";
  broken += std::abs(std::log2(verdict.level / verdict.input_level)) <= 0.25 ? "" : " level";
  return broken;
}

}  // namespace chorus::test
