#pragma once

#include "apps/src/http/gate.hpp"
#include "apps/src/output/group_output.hpp"

namespace chorus {

struct SessionOptions {
  std::optional<std::int64_t> sets;  ///< Nothing to run until interrupted.
  std::filesystem::path folder;      ///< Empty to write nothing.
  Save save = Save::last;
  bool realtime = false;
  std::filesystem::path learned;    ///< Where to save the lasting corrections, if anywhere.
  std::filesystem::path recording;  ///< Where to record, if anywhere.
  std::filesystem::path control;    ///< The Unix socket, if any.
  std::optional<ListenAddress> listen;
};

/// Runs rigs to their end or to an interrupt, writes their outputs even after a failure, and prints a closing table.
/// Returns the last group's views: without coordination, and with it.
std::array<Rendition, 2> run_session(std::vector<Rig> rigs, const SessionOptions& options);

}  // namespace chorus
