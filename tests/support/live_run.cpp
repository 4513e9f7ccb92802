#include "tests/support/live_run.hpp"

#include <sstream>
#include <thread>

#include "chorus/core/error.hpp"

namespace chorus::test {
namespace {

std::vector<std::string> run_words(Folder& folder, std::string_view rig, const std::vector<std::string>& options) {
  std::vector<std::string> words{
      program_path(), "run",         folder.write("rig.toml", rig), "--control", folder / "socket", "--listen", "0",
      "--out",        folder / "out"};
  words.insert(words.end(), options.begin(), options.end());
  return words;
}

}  // namespace

LiveRun::LiveRun(std::string_view rig, const std::vector<std::string>& options)
    : process(run_words(folder, rig, options)), port(std::stoi(process.await("http://127.0.0.1:"))) {}

Outcome LiveRun::ctl(std::vector<std::string> words) const {
  words.insert(words.begin(), {"ctl", "--control", folder / "socket"});
  return chorus(std::move(words));
}

nlohmann::json LiveRun::status() const {
  return nlohmann::json::parse(exchange(folder / "socket", {"GET", "/v1/status"}).body);
}

nlohmann::json LiveRun::after_sets(int sets) const {
  nlohmann::json now = status();
  for (const int wanted = now["sets"].get<int>() + sets; now["last"].is_null() || now["last"]["set"] < wanted;
       now = status()) {
    std::this_thread::sleep_for(std::chrono::milliseconds(10));
  }
  return now;
}

nlohmann::json json_in(const std::filesystem::path& path) { return nlohmann::json::parse(contents(path)); }

std::vector<nlohmann::json> json_lines_in(const std::filesystem::path& path) {
  std::vector<nlohmann::json> lines;
  std::istringstream text(contents(path));
  for (std::string line; std::getline(text, line);) {
    if (text.eof()) {
      throw Error(path.string() + " ends in the middle of a line");
    }
    lines.push_back(nlohmann::json::parse(line));
  }
  return lines;
}

}  // namespace chorus::test
