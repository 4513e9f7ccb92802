#pragma once

#include <nlohmann/json.hpp>

#include "apps/src/http/client.hpp"
#include "tests/support/program.hpp"

namespace chorus::test {

/// `chorus run` with a control socket and a port on loopback, and with its outputs in `folder / "out"`.
class LiveRun {
 public:
  explicit LiveRun(std::string_view rig, const std::vector<std::string>& options = {});

  Outcome ctl(std::vector<std::string> words) const;
  [[nodiscard]] nlohmann::json status() const;
  /// Returns the status once that many more sets have come.
  nlohmann::json after_sets(int sets) const;

  Folder folder;
  Process process;
  int port;
};

[[nodiscard]] nlohmann::json json_in(const std::filesystem::path& path);
/// Throws unless the file is whole lines of JSON.
[[nodiscard]] std::vector<nlohmann::json> json_lines_in(const std::filesystem::path& path);

}  // namespace chorus::test
