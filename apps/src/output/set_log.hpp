#pragma once

#include "apps/src/output/output_options.hpp"
#include "hw/internal/output_files.hpp"
#include "hw/internal/output_queue.hpp"

namespace chorus {

/// sets.jsonl. It only ever holds whole lines. When it is full it becomes sets.1.jsonl, and a new one begins.
class SetLog {
 public:
  SetLog(const std::filesystem::path& folder, const OutputOptions& options);

  /// `line` ends with a line feed.
  void add(std::string line);
  void finish();
  void take_notices(std::vector<OutputNotice>& notices) { queue_.take_notices(notices); }

 private:
  std::uintmax_t rotation_bytes_;
  std::shared_ptr<AppendFile> file_;
  OutputQueue queue_;
};

}  // namespace chorus
