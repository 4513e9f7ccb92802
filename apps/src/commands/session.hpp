#pragma once

#include "apps/src/http/gate.hpp"
#include "apps/src/output/output_options.hpp"
#include "chorus/group/rig.hpp"

namespace chorus {

struct SessionOptions {
  std::optional<std::int64_t> sets;  ///< Nothing to run until interrupted.
  std::filesystem::path folder;      ///< Empty to write nothing.
  OutputOptions output;              ///< Its `when_behind` follows from `realtime`.
  bool realtime = false;
  int threads = 0;                  ///< For views; 0 means one per core.
  std::filesystem::path learned;    ///< Where to save the lasting corrections, if anywhere.
  std::filesystem::path recording;  ///< Where to record, if anywhere.
  std::filesystem::path control;    ///< The Unix socket, if any.
  std::optional<ListenAddress> listen;
};

/// Runs rigs to their end or to an interrupt, finishes their outputs, and prints a closing table.
/// Then it throws `Error` with every failure, if a device or an output had one.
void run_session(const std::vector<Rig>& rigs, const SessionOptions& options);

}  // namespace chorus
